# Settings for the project's own programs. None of them reaches a user of evenstep::evenstep.

option(EVENSTEP_WERROR "Treat warnings as errors" OFF)
option(EVENSTEP_LEAN "Build what `evenstep-bench speed` times without optimization, only to check it" OFF)
set(EVENSTEP_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined or thread")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

find_program(EVENSTEP_CCACHE ccache)
if(EVENSTEP_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${EVENSTEP_CCACHE})
endif()

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion $<$<BOOL:${EVENSTEP_WERROR}>:-Werror>)
endif()

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Eigen's templates leave little garbage, and looking for it takes a tenth of the time. The size is in KiB.
  add_compile_options(--param=ggc-min-heapsize=1000000)
endif()

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict)  # g++ 12 sees an overlap in "text" + std::string that is not there.
endif()

if(EVENSTEP_SANITIZE)
  add_compile_options(-fsanitize=${EVENSTEP_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${EVENSTEP_SANITIZE})
  if(EVENSTEP_SANITIZE MATCHES undefined AND CMAKE_CXX_COMPILER_ID MATCHES Clang)
    add_compile_options(-fsanitize-ignorelist=${CMAKE_CURRENT_LIST_DIR}/ubsan-ignorelist.txt)
  endif()
  include(CheckLinkerFlag)
  check_linker_flag(CXX -fuse-ld=lld EVENSTEP_HAVE_LLD)
  add_link_options($<$<BOOL:${EVENSTEP_HAVE_LLD}>:-fuse-ld=lld>)  # Instrumented programs are large.
endif()

# The flags of what is built for this very processor.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native EVENSTEP_HAVE_MARCH_NATIVE)
if(EVENSTEP_HAVE_MARCH_NATIVE)
  set(evenstep_native_flags -march=native)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    list(APPEND evenstep_native_flags -Wno-uninitialized -Wno-maybe-uninitialized)  # In its own AVX-512 header.
  endif()
endif()
