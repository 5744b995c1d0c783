# shellcheck shell=bash
# What the scripts share: building on x86-64 Linux for every platform. Source it from the root.
# Needs Python, micromamba, a C compiler, and for Windows MinGW.

cache=$(realpath --canonicalize-missing "${FLEXEA_PLATFORMS:-target/platforms}")
rust_version=1.94.0
mkdir -p "$cache"
export PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1 CARGO_TARGET_DIR=$cache/target
export PATH=$cache/tools/bin:$cache/rust/bin:$PATH
# These would bring in a checkout's package, another interpreter, or code for this CPU only.
unset PYTHONPATH PYO3_PYTHON RUSTFLAGS

# need PROGRAM PACKAGES
need() {
    command -v "$1" >/dev/null || { echo "$1 is missing; install $2." >&2; exit 1; }
}

# once NAME COMMAND...: runs the command, unless it has succeeded with these arguments before.
once() {
    local stamp=$cache/$1.done
    shift
    [[ -f $stamp && $(<"$stamp") == "$*" ]] && return
    "$@"
    echo "$*" >"$stamp"
}

# conda_forge NAME ARGUMENTS...: makes an environment in the cache.
conda_forge() {
    need micromamba micromamba
    once "$1" micromamba create --quiet --yes --channel conda-forge --prefix "$cache/$1" "${@:2}"
}

install_tools() {
    python3 -m venv "$cache/tools"
    "$cache/tools/bin/pip" install "$@"
}

install_toolchain() {
    once tools install_tools "maturin>=1.9.4,<2" ziglang "auditwheel>=6.8"
    conda_forge rust --no-deps {rust,rust-src}=$rust_version \
        rust-std-{x86_64-unknown-linux-gnu,aarch64-unknown-linux-gnu,aarch64-apple-darwin}=$rust_version
}

# conda-forge has no standard library for MinGW, so Cargo builds it, all but these two files.
build_windows_startup() {
    local library=$cache/rust/lib/rustlib name
    mkdir -p "$library/x86_64-pc-windows-gnu/lib"
    for name in rsbegin rsend; do
        RUSTC_BOOTSTRAP=1 rustc --target x86_64-pc-windows-gnu --emit obj \
            -o "$library/x86_64-pc-windows-gnu/lib/$name.o" \
            "$library/src/rust/library/rtstartup/$name.rs"
    done
}

# build_wheel TARGET FOLDER [MATURIN'S OPTIONS...]
build_wheel() {
    local build=(maturin build --release --target "$1" --out "${@:2}")
    install_toolchain
    case $1 in
    *-windows-*)
        need x86_64-w64-mingw32-gcc gcc-mingw-w64-x86-64-win32
        build_windows_startup
        RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_unwind "${build[@]}"
        ;;
    # Zig links against glibc 2.17, so no container is needed.
    *-linux-*) "${build[@]}" --zig --compatibility manylinux2014 ;;
    *) "${build[@]}" --zig ;;
    esac
}
