# For add_subdirectory and FetchContent: builds the static library with cargo, as tyeq::tyeq.
# To install tyeq for find_package, use `make install`.
cmake_minimum_required(VERSION 3.14)
project(tyeq LANGUAGES C)

find_program(TYEQ_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin")
if(NOT TYEQ_CARGO)
  message(FATAL_ERROR "tyeq is built with cargo, which was not found")
endif()
set(TYEQ_TARGET_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds tyeq")
set(TYEQ_RUST_TARGET "" CACHE STRING "The target triple for cargo, if not its default")

set(scripts "${CMAKE_CURRENT_SOURCE_DIR}/packaging")
set(collected "${CMAKE_CURRENT_BINARY_DIR}/collected")
set(library "${CMAKE_CURRENT_BINARY_DIR}/libtyeq.a")
set(target "")
if(TYEQ_RUST_TARGET)
  set(target --target "${TYEQ_RUST_TARGET}")
endif()
# With CC="ccache gcc", the compiler is ccache and this is gcc.
separate_arguments(compiler_words UNIX_COMMAND "${CMAKE_C_COMPILER_ARG1}")

add_custom_target(tyeq-cargo
  COMMAND sh "${scripts}/collect.sh" "${collected}" libtyeq.a
          "${TYEQ_CARGO}" rustc --message-format=json-render-diagnostics --release --lib --no-default-features
          --crate-type staticlib ${target}
          --manifest-path "${CMAKE_CURRENT_SOURCE_DIR}/Cargo.toml" --target-dir "${TYEQ_TARGET_DIR}"
  BYPRODUCTS "${collected}/libtyeq.a"
  VERBATIM USES_TERMINAL)
add_custom_command(OUTPUT "${library}"
  COMMAND "${CMAKE_COMMAND}" -E env "TYEQ_SYSTEM=${CMAKE_SYSTEM_NAME}" "CC=${CMAKE_C_COMPILER}" "AR=${CMAKE_AR}"
          "OBJCOPY=${CMAKE_OBJCOPY}" sh "${scripts}/seal.sh" "${collected}/libtyeq.a" "${library}"
          ${compiler_words}
  DEPENDS "${collected}/libtyeq.a" "${scripts}/seal.sh"
  VERBATIM)
add_custom_target(tyeq-sealed ALL DEPENDS "${library}")
add_dependencies(tyeq-sealed tyeq-cargo)

# These are flags, as a bare name would mean the host's own target if it had one of that name.
find_package(Threads REQUIRED)
set(system_libraries ${CMAKE_DL_LIBS} m)
if(APPLE)
  list(APPEND system_libraries iconv)
endif()
list(TRANSFORM system_libraries PREPEND -l REGEX "^[^-]")

add_library(tyeq INTERFACE)
add_library(tyeq::tyeq ALIAS tyeq)
add_library(tyeq::static ALIAS tyeq)
add_dependencies(tyeq tyeq-sealed)
target_include_directories(tyeq INTERFACE "${CMAKE_CURRENT_SOURCE_DIR}/include")
target_link_libraries(tyeq INTERFACE "${library}" ${CMAKE_THREAD_LIBS_INIT} ${system_libraries})
