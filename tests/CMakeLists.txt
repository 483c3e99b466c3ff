find_package(benchmark REQUIRED)
add_executable(engine_bench bench/engine_bench.cpp)
target_link_libraries(engine_bench syrinx_engine benchmark::benchmark)
