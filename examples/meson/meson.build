project('product', 'c', default_options: ['optimization=2'])

executable(
  'product',
  '../product.c',
  c_args: '-fopt-info-loop-optimized',
  dependencies: dependency('looptile'),
)
