# Installs what ./dev needs. Sourced by it, from the root of the checkout.

# Debian's packages by purpose. A question mark stands before those that the build can do without.
packages_for() {
  case $1 in
    library) echo 'g++ cmake ninja-build libeigen3-dev libboost-dev' ;;
    programs) echo 'catch2 libcli11-dev libfmt-dev ?libnlopt-dev ?libpagmo-dev' ;;
    tests) echo '?libopenmpi-dev ?openmpi-bin' ;;
    checks) echo 'git ccache clang clang-format clang-tidy libclang-rt-dev' ;;
    quick_lint) echo '?clang-tidy-22' ;;  # It passes over Eigen's code, which older versions search for minutes.
    systems) echo 'g++-mingw-w64-x86-64-posix libc++-dev libc++abi-dev g++-multilib' ;;
    run_windows) echo 'wine wine64' ;;
    run_32-bit) echo 'qemu-user' ;;
  esac
}

# Where packages are unpacked for a user who may not install them.
unpacked=$root/.cache/packages

use_unpacked() {
  [[ -d $unpacked/usr ]] || return 0
  export PATH=$unpacked/usr/bin:$PATH
  export CMAKE_PREFIX_PATH=$unpacked/usr${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}
  export LD_LIBRARY_PATH=$unpacked/usr/lib/$(uname -m)-linux-gnu${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
}

is_installed() {
  [[ -e $unpacked/have/$1 || $(dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null) == installed* ]]
}

unpack() {
  local apt=(apt-get -qq -o Debug::NoLocking=1 -o "Dir::State::lists=$unpacked/lists" -o "Dir::Cache=$unpacked/cache")
  local archive link
  echo "dev: without root, unpacking into .cache/packages: $*" >&2
  mkdir -p "$unpacked"/{have,lists/partial,cache/archives/partial}
  "${apt[@]}" update >&2 2>"$unpacked/update.log" || { cat "$unpacked/update.log" >&2 && return 1; }
  "${apt[@]}" install -y --download-only --no-install-recommends "$@" >&2
  for archive in "$unpacked"/cache/archives/*.deb; do dpkg-deb -x "$archive" "$unpacked" && rm "$archive"; done
  # A -dev package expects its library beside it, which was not downloaded if the system has it.
  for link in "$unpacked"/usr/lib/*/*.so; do
    [[ ! -L $link || -e $link ]] || ln -s "${link#"$unpacked"}".* "${link%/*}"
  done
  (cd "$unpacked/have" && touch "$@")
  use_unpacked
}

# need PURPOSE...
need() {
  local purpose package required=() optional=() sudo=()
  if ! command -v apt-get >/dev/null; then
    cat >&2 <<'END'
dev: there is no apt here, so nothing is installed for you. The library needs a C++20 compiler, CMake 3.21,
Ninja, Eigen 3.4 and Boost 1.74. The tests and evenstep-bench also need Catch2, CLI11 and fmt, and use NLopt,
pagmo and MPI if they are there.
  Fedora:   dnf install gcc-c++ cmake ninja-build eigen3-devel boost-devel catch-devel cli11-devel fmt-devel
  Arch:     pacman -S gcc cmake ninja eigen boost catch2 cli11 fmt
  Homebrew: brew install cmake ninja eigen boost catch2 cli11 fmt
END
    command -v cmake >/dev/null && command -v ninja >/dev/null
    return
  fi

  for purpose in "$@"; do
    while read -r package; do
      is_installed "${package#\?}" && continue
      if [[ $package == \?* ]]; then optional+=("${package#\?}"); else required+=("$package"); fi
    done < <(packages_for "$purpose" | tr ' ' '\n')
  done
  ((${#required[@]} + ${#optional[@]} > 0)) || return 0

  if ((EUID != 0)); then
    sudo=(sudo)
    if command -v sudo >/dev/null; then echo "dev: asking sudo for: ${required[*]} ${optional[*]}" >&2; fi
    if ! command -v sudo >/dev/null || ! sudo true; then
      [[ " ${required[*]} " != *" g++ "* ]] ||
        fail "a compiler needs root. Have this run: apt-get install ${required[*]} ${optional[*]}"
      ((${#optional[@]} == 0)) || echo "dev: going on without these, which need root: ${optional[*]}" >&2
      ((${#required[@]} == 0)) || unpack "${required[@]}"
      return
    fi
  fi
  echo "dev: installing with apt-get: ${required[*]} ${optional[*]}" >&2
  "${sudo[@]}" apt-get -qq update >&2 || echo "dev: could not refresh the package lists; trying the old ones" >&2
  for package in "${optional[@]}"; do
    if apt-cache show "$package" >/dev/null 2>&1; then required+=("$package"); else echo "dev: going on without $package" >&2; fi
  done
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq install -y --no-install-recommends \
    "${required[@]}" >/dev/null
}

use_unpacked
