unit_tests += [
  ['design_designer', files('test_designer.c', 'designs.c')],
  ['design_averages', files('test_averages.c', 'designs.c', 'eight_lanes.c')],
  ['design_exact', files('test_exact.c', 'designs.c')],
  ['design_filters', files('test_filters.c', 'designs.c')],
  ['design_lanes', files('test_lanes.c', 'designs.c', 'eight_lanes.c')],
  ['design_subarrays', files('test_subarrays.c', 'designs.c')],
  ['design_weights', files('test_weights.c', 'designs.c')],
]
