limits:
  true_rate: {at_least: 5, at_most: 200}
  true_mu: {at_least: 5, at_most: 20}
  true_sigma: {at_least: 0.25, at_most: 3}
  data_years: {at_least: 5, at_most: 50}
  level: {at_least: 0.9, at_most: 0.9999}
  n_years: {at_least: 10000, at_most: 1000000}
  expert_rate: {at_least: 1, at_most: 200}
  prior_years: {at_least: 0.01, at_most: 20}
  gross_income: {above: 0}
