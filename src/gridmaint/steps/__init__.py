"""A module for each rule, under the rule's name. `order` says how they follow each other."""
