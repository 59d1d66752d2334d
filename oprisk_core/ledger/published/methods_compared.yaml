limits:
  rate: {at_least: 2, at_most: 200}
  mu: {at_least: 0, at_most: 20}
  sigma: {at_least: 0.5, at_most: 2.5}
  n_losses: {at_least: 10, at_most: 1000, length: 2, increasing: true}
  memory: {at_least: 5, at_most: 100}
  bias_factor: {at_least: 1, at_most: 10}
  overconfidence: {at_least: 1, at_most: 5}
  tail_share: {at_least: 0.2, at_most: 1}
  xi: {at_least: 0.1, at_most: 1.2}
  level: {at_least: 0.99, at_most: 0.9999}
  n_replications: {at_least: 50, at_most: 5000}
