cmake_minimum_required(VERSION 3.18)
project(product C)

find_package(Looptile REQUIRED)

add_executable(product ../product.c)
target_compile_options(product PRIVATE -O2 -fopt-info-loop-optimized)
target_link_options(product PRIVATE -fopt-info-loop-optimized)
looptile_optimise(product)
