"""Choose the maintenance that cuts the risk of cascading blackouts most."""
