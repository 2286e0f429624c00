# Other systems, as far as Debian on x86-64 can stand in for them. Sourced by ./dev, after checks.sh.

# A cross-compiler must not see /usr/include, so it gets the header-only libraries from a folder of links.
mkdir -p "$work/libraries"
for library in {/usr,"$unpacked"/usr}/include/{boost,catch2}; do
  [[ ! -d $library ]] || ln -sfn "$library" "$work/libraries/${library##*/}"
done
flags+=(-isystem "$work/libraries" -I "$root/src" -I "$root/tests" -DEVENSTEP_TESTS_DIR="\"$root/tests\"")

# Sets `compiler` to the command for a system.
choose_system() {
  case $1 in
    windows) compiler=(x86_64-w64-mingw32-g++-posix -Wno-restrict -Wa,-mbig-obj) ;;
    libc++) compiler=(clang++ -stdlib=libc++ '-DEIGEN_DEFAULT_DENSE_INDEX_TYPE=long long') ;;
    32-bit) compiler=(clang++ -m32 -msse2 -mfpmath=sse) ;;
    row-major) compiler=(clang++ -DEIGEN_DEFAULT_TO_ROW_MAJOR) ;;
    recent) compiler=("$recent"/bin/*-conda-linux-gnu-g++ -isystem "$recent/include/eigen3" -isystem "$recent/include") ;;
    *) fail "name a system: windows, libc++, 32-bit or row-major" ;;
  esac
}

type_check() {
  local compiler more
  choose_system "$1"
  case $1 in
    windows) more=(-include windows.h) ;;
    libc++) more=(-include tests/portability/min_max_macros.inc) ;;
    32-bit) more=(-DEIGEN_DEFAULT_TO_ROW_MAJOR) ;;
  esac
  "${compiler[@]}" "${flags[@]}" "${more[@]}" -fsyntax-only tests/portability/program.cpp
}

recent=$root/.cache/recent

# The library uses Eigen::internal and a detail header of Boost, which either may change in any version.
install_recent() {
  [[ -d $recent/include/eigen3 ]] ||
    micromamba create -y -q -p "$recent" --override-channels -c conda-forge \
      "gxx_impl_linux-$([[ $(uname -m) == x86_64 ]] && echo 64 || uname -m)>=14" 'eigen>=5' libboost-headers >/dev/null
}

check_recent() {
  if ! command -v micromamba >/dev/null; then
    echo "Skipped: a recent g++, Eigen and Boost come through micromamba, which is not installed."
    return
  fi
  install_recent
  type_check recent
  echo "The program compiles with" $(cd "$recent/conda-meta" && ls {gxx_impl,eigen,libboost-headers}*.json | sed 's/-[^-]*$//')
}

check_portable() {
  in_parallel type_check windows libc++ 32-bit
  echo "The program compiles after windows.h, on libc++ with a long long index, and on 32 bits with row-major matrices."
}

# compile_for_system FILE FLAG...: writes $out/NAME.o.
compile_for_system() { ccache "${compiler[@]}" "${flags[@]}" "${@:2}" -c "$1" -o "$out/$(basename "$1" .cpp).o"; }

compile_support() { compile_for_system "$1" "$([[ $1 == */main.cpp ]] && echo -O0 || echo -O1)"; }

# run_part PART: builds and runs the quick tests of one folder of tests/.
run_part() {
  local objects=("$out"/{src,support}/*.o) spec=('~[slow]') link=(-pthread) runner=() level=-O0
  if [[ $system == windows ]]; then
    link+=(-static)
    runner=(env WINEPREFIX="$out/wine" WINEDEBUG=-all LC_ALL=C.UTF-8 wine)
  fi
  # Not every 64-bit kernel runs 32-bit programs.
  [[ $system != 32-bit ]] || runner=(qemu-i386)
  if [[ $1 == portability ]]; then
    echo '#include "portability/program.cpp"' >"$out/$1.cpp"
    objects=("$out"/src/*.o "$out"/support/{optimizers,samplers}.o) spec=()
  else
    files ":(glob)tests/$1/*.cpp" | sed 's|^tests/\(.*\)|#include "\1"|' >"$out/$1.cpp"
  fi
  # Only the optimizers' tests run long enough to repay it.
  [[ $1 != optimizers ]] || level=-O1
  compile_for_system "$out/$1.cpp" $level &&
    "${compiler[@]}" "${objects[@]}" "$out/$1.o" "${link[@]}" -o "$out/$1.exe" &&
    (cd "$out" && "${runner[@]}" "./$1.exe" "${spec[@]}") >"$out/$1.log" 2>&1
  local status=$?
  printf '== %s, %s: %s\n' "$system" "$1" "$( ((status == 0)) && echo passed || echo FAILED)"
  [[ ! -f $out/$1.log ]] || { cat "$out/$1.log" && rm "$out/$1.log"; }
  return $status
}

try_part() { run_part "$1" || return 1; }

check_port() {
  local system=${1:-} compiler out
  choose_system "$system"
  shift
  (($# > 0)) || set -- portability core samplers catalogue kernels run searches optimizers
  out=$root/build/port/$system
  mkdir -p "$out"/{src,support}
  # Warnings are the business of check_portable: the tests themselves take an index for 64 bits wide.
  flags+=(-w -DEVENSTEP_COMPILED)
  out=$out/src in_parallel compile_support src/{searches,optimizers,core,catalogue}.cpp
  out=$out/support in_parallel compile_support tests/support/*.cpp
  in_parallel try_part "$@"
}
