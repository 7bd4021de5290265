# For add_subdirectory and FetchContent: builds the static library with cargo, as tyeq::tyeq.
# To install tyeq for find_package, use `make install`.
cmake_minimum_required(VERSION 3.14)
project(tyeq LANGUAGES C)

find_program(TYEQ_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin")
if(NOT TYEQ_CARGO)
  message(FATAL_ERROR "tyeq is built with cargo, which was not found")
endif()
set(TYEQ_TARGET_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds tyeq")

set(library "${TYEQ_TARGET_DIR}/release/libtyeq.a")
add_custom_target(tyeq-cargo ALL
  COMMAND "${TYEQ_CARGO}" rustc --release --lib --no-default-features --crate-type staticlib
          --manifest-path "${CMAKE_CURRENT_SOURCE_DIR}/Cargo.toml" --target-dir "${TYEQ_TARGET_DIR}"
  BYPRODUCTS "${library}"
  VERBATIM USES_TERMINAL)

find_package(Threads REQUIRED)
add_library(tyeq INTERFACE)
add_library(tyeq::tyeq ALIAS tyeq)
add_library(tyeq::static ALIAS tyeq)
add_dependencies(tyeq tyeq-cargo)
target_include_directories(tyeq INTERFACE "${CMAKE_CURRENT_SOURCE_DIR}/include")
target_link_libraries(tyeq INTERFACE "${library}" ${CMAKE_THREAD_LIBS_INIT} ${CMAKE_DL_LIBS} m)
