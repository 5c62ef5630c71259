# Too few first draws for its error target, so that it takes a second round.
studies:
  small:
    case: ieee57
    ratings: {rule: base_flow}
    failure:
      line:        {random: 0.0025, at_limit: 0.4}
      transformer: {random: 0.0025, at_limit: 0.4}
    credibility: {error: 0.1, initial_samples: 2000}
