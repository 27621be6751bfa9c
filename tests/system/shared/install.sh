#!/usr/bin/env bash
# The package's files, unpacked under another prefix and then moved, run the examples.
# usage: tests/system/shared/install.sh [BUILD-FOLDER]
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

package=$(DPKG_DEB_COMPRESSOR_TYPE=none scripts/package "${1:-build}" "$work")
depends=$(dpkg-deb --field "$package" Depends)
[[ $depends == *libsqlite3* && $depends != *vsamt* ]]
dpkg-deb --extract "$package" "$work/unpacked"
prefix=$work/moved
mv "$work/unpacked/usr" "$prefix"
if grep -rlF -- "$PWD/" "$prefix"; then
  echo "These files name the checkout." >&2
  exit 1
fi

cd "$work"
PATH=$prefix/bin:$PATH
PKG_CONFIG_PATH=$(dirname "$(find "$prefix" -name vsamt.pc)")
export PKG_CONFIG_PATH
examples=$prefix/share/doc/vsamt/examples
for walkthrough in "$examples"/*/walkthrough; do "$walkthrough" >/dev/null; done

read -ra flags <<<"$(pkg-config --cflags --libs vsamt)"
cc -o reprice "$examples/macros/reprice.c" "${flags[@]}"
vsamt migrate "$examples/macros/parts.txt" --to SHOP.PARTS --recfm LINE --lrecl 30 --keys 4,0 >/dev/null
DD_PARTS=DSN=SHOP.PARTS ./reprice B 10 >/dev/null
[[ $(ldd reprice) == *"libvsamt.so.0 => $prefix/"* ]]

read -ra flags <<<"$(pkg-config --cflags --libs vsamt-zos)"
cc -o phones "$examples/zos-c/phones.c" "${flags[@]}"
vsamt migrate "$examples/zos-c/phones.txt" --to PHONES --recfm LINE --lrecl 16 --keys 12,0 >/dev/null
DD_PHONES=DSN=PHONES DD_CHANGES=$examples/zos-c/changes.txt ./phones >/dev/null

for file in "$(pkg-config --variable=copybookdir vsamt)/VSAMTEXB.cpy" "$(vsamt cics copybooks)/DFHAID.cpy" \
  "$prefix/lib/systemd/system/vsamt-cv@.service" \
  "$prefix"/share/{man/man1/vsamt.1.gz,bash-completion/completions/vsamt,doc/vsamt/docs/getting-started/installing.md}; do
  [ -s "$file" ] || { echo "$file is missing" >&2; exit 1; }
done
echo "$(basename "$package") works from $prefix"
