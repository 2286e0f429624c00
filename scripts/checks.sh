# The static checks of ./dev. Sourced by it, from the root of the checkout.

work=$root/build/checks
mkdir -p "$work"

# What the checks compile with: the warnings that the headers promise to pass, and everything's include path.
flags=(-std=c++20 -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror -DOMPI_SKIP_MPICXX
  -I "$root/include" -I "$root/benchmarks/include")
# See cmake/development.cmake. clang++ has no use for it.
flags+=(--param=ggc-min-heapsize=1000000 -Wno-unused-command-line-argument)
for directory in /usr/include/eigen3 "$unpacked"/usr/include{,/eigen3} $(mpicxx --showme:incdirs 2>/dev/null); do
  [[ ! -d $directory ]] || flags+=(-isystem "$directory")
done

files() { git ls-files --cached --others --exclude-standard -- "$@" | while read -r f; do [[ ! -f $f ]] || echo "$f"; done; }

# in_parallel FUNCTION ARGUMENT...: calls the function on each argument, and fails if any call does.
in_parallel() {
  local task=$1 argument running=0 status=0
  shift
  for argument in "$@"; do
    if ((running >= jobs)); then wait -n || status=1; else running=$((running + 1)); fi
    "$task" "$argument" &
  done
  for (( ; running > 0; running--)); do wait -n || status=1; done
  return $status
}

check_format() {
  if [[ ${1:-} == --check ]]; then
    files '*.hpp' '*.cpp' | xargs clang-format --dry-run -Werror
  else
    files '*.hpp' '*.cpp' | xargs clang-format -i
  fi
}

# unite NAME FILE...: writes one source file that includes them all, and prints its path. Eigen is then
# instantiated and searched once. Each file with a main function goes into a namespace of its own.
unite() {
  local unit=$work/lint_$1.cpp file count=0
  shift
  for file in "$@"; do
    if grep -q '^int main(' "$file"; then
      grep '^#include' "$file"
      printf 'namespace program_%d {\n#include "%s"\n}\n' $((count += 1)) "$root/$file"
    else
      echo "#include \"$root/$file\""
    fi
  done >"$unit"
  echo "$unit"
}

lint_one() {
  "$(command -v clang-tidy-22 || echo clang-tidy)" --quiet --config-file="$root/.clang-tidy" "$1" -- -x c++ "${flags[@]}" -Wno-pragma-once-outside-header \
    -Wno-unknown-warning-option -Wno-c2y-extensions -I "$root/src" -I "$root/benchmarks" -I "$root/tests" -I "$root/examples" -DEVENSTEP_{VERSION,TESTS_DIR,SIMULATOR,EXAMPLES}='""' \
    -DEVENSTEP_HAVE_MINPACK -DEVENSTEP_HAVE_NLOPT -DEVENSTEP_HAVE_PAGMO \
    2> >(grep -v 'warnings* generated' >&2)
}

# shellcheck disable=SC2046
check_lint() {
  if (($# == 0)); then
    set -- "$(unite all src/optimizers.cpp $(files 'include/*.hpp' 'src/*.cpp' 'benchmarks/*.cpp' 'examples/*.cpp' 'tests/*.cpp' \
      ':!src/compiled.cpp' ':!src/optimizers.cpp' ':!tests/support/main.cpp' ':!tests/storage/fuzz'))" tests/support/main.cpp tests/storage/fuzz/*.cpp
  fi
  in_parallel lint_one "$@"
}

# Prints the header and all that it includes, on one line.
list_includes() {
  g++ -std=c++20 -DEVENSTEP_COMPILED -M -MG -MT '' -nostdinc -I include "$1" 2>/dev/null | tr -d ':\\\n' || true
  echo
}

# These are precompiled, and given only to headers that include them anyway. The largest is first.
bases=(evenstep/{optimizers/auto/situation,shell/outcomes,core/archive,core/vector_argument}.hpp Eigen/Core)

precompile_base() {
  local file=$work/$compiler/base_$1.hpp
  echo "#include <${bases[$1 - 1]}>" >"$file"
  "$compiler" "${flags[@]}" -x c++-header "$file" -o "$file.gch"
}

# parse COMPILER_AND_FLAGS... <SOURCE. A failing assertion ends the compiler after the last line. What it would do
# next, to instantiate Eigen's templates, takes most of the time and is done by the builds.
parse() {
  local messages
  messages=$(cat - <(echo 'static_assert(false, "all read");') | "$@" -fsyntax-only -Wfatal-errors -x c++ - 2>&1) || true
  [[ $(grep -m 1 'error:' <<<"$messages") == '<stdin>:'*'all read'* ]] || { echo "$messages" >&2 && return 1; }
}

compile_chain() {
  local kind headers header precompiled=()
  read -r kind headers <<<"$1"
  ((kind == 0)) || precompiled=(-include "$work/$compiler/base_$kind.hpp")
  for header in $headers; do echo "#include \"$root/$header\""; done | parse "$compiler" "${flags[@]}" "${precompiled[@]}"
}

# With headers alone, each NAME.hpp ends by including NAME_inl.hpp. That works from any first header, as long as
# no two such pairs include each other.
check_no_cycle() {
  files 'include/*.hpp' | xargs grep -o '^#include <evenstep/.*>' | sed 's|:#include <| include/|; s|>$||; s|_inl\.|.|g' |
    tsort >/dev/null || fail "these headers include each other"
}

# compile_alone COMPILER HEADER...
compile_alone() {
  local compiler=$1 header chains
  shift
  (($# > 0)) || return 0
  mapfile -t chains < <(for header in "$@"; do list_includes "$header"; done |
    awk -v OFS='\t' '{ print NF, $0 }' | sort -rn | cut -f 2- | awk -v bases="${bases[*]}" -f scripts/header_chains.awk)
  (($(wc -w <<<"${chains[*]}") == $# + ${#chains[@]})) || fail "could not list what each header includes"
  mkdir -p "$work/$compiler"
  # shellcheck disable=SC2046
  in_parallel precompile_base $(seq ${#bases[@]})
  in_parallel compile_chain "${chains[@]}"
}

# A missing include shows with either compiler, and g++ reads the inner headers through the public ones.
# shellcheck disable=SC2046
check_headers() {
  check_no_cycle
  flags+=(-DEVENSTEP_COMPILED)
  (($# > 0)) || set -- $(files 'include/*.hpp' 'benchmarks/include/*.hpp')
  compile_alone clang++ "$@"
  compile_alone g++ $(grep -L '^namespace evenstep::detail' "$@" || true)
  echo "$# headers compile alone."
}

with_library=(-include-pch "$work/evenstep.pch")

parse_example() { echo "#include \"$root/$1\"" | parse clang++ "${flags[@]}" "${with_library[@]}"; }

# The tests run the examples as one program, so here each is compiled alone as well.
check_docs() {
  flags+=(-DEVENSTEP_COMPILED)
  clang++ "${flags[@]}" -Wno-pragma-once-outside-header -fpch-instantiate-templates -x c++-header \
    include/evenstep/evenstep.hpp -o "$work/evenstep.pch"
  in_parallel parse_example examples/*.cpp
  # shellcheck disable=SC2046
  awk -f scripts/doc_blocks.awk README.md $(files 'docs/*.md') >"$work/docs.cpp"
  clang++ "${flags[@]}" "${with_library[@]}" -fsyntax-only -Wno-unused -Wno-shadow "$work/docs.cpp"
  echo "$(grep -c '^#line' "$work/docs.cpp") blocks of the docs compile, and so does each example."
}

# The README's program, and the examples copied out, against the archive, a git URL and a plain include path.
check_outside() {
  outside=$(mktemp -d)
  trap 'rm -rf "$outside"' EXIT
  "$root/dev" package >/dev/null
  mkdir "$outside/prefix"
  tar -xzf "$(ls -t build/package/evenstep-*.tar.gz | head -n 1)" -C "$outside/prefix" --strip-components=1
  cp -r examples tests/outside/* "$outside"
  awk '/^```/ && inside { exit } inside { print } /^```cpp/ { inside = 1 }' README.md >"$outside/main.cpp"
  cd "$outside"

  # clang++ takes less time over Eigen. No other check builds the tool without its rivals.
  echo "find_package on the unpacked archive"
  cmake -S examples -B found -G Ninja -DCMAKE_PREFIX_PATH="$outside/prefix" -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_DISABLE_FIND_PACKAGE_{NLopt,pagmo}=ON -DEVENSTEP_MINPACK=OFF >/dev/null
  cmake --build found -j "$jobs" --target one_call compare_own_function | tail -n 40
  found/one_call
  found/compare_own_function run cma --trials 1 --budget 50 --no-save

  echo "A program whose Eigen allocates otherwise than that of evenstep::compiled does not link"
  clang++ "${flags[@]}" -DEVENSTEP_COMPILED -DEIGEN_MAX_ALIGN_BYTES=64 -c examples/one_call.cpp
  { clang++ one_call.o found/libevenstep_compiled.a 2>&1 || true; } | grep -m 1 -o 'put_march_and_sanitizer_flags[a-z_]*'

  echo "FetchContent on a git URL, with the last commit"
  cmake -S . -B fetched -G Ninja -DCMAKE_CXX_COMPILER=clang++ -DEVENSTEP_URL="file://$root" \
    -DEVENSTEP_TAG="$(git -C "$root" rev-parse HEAD)" >/dev/null
  cmake --build fetched -j "$jobs"
  fetched/fetched | grep -E 'converged|target_reached'

  echo "A plain include path, and two translation units"
  g++ "${flags[@]}" -pthread main.cpp second_unit.cpp -o plain
  ./plain | grep -E 'converged|target_reached'
}
