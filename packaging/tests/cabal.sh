# The Haskell package: its tests, a host, and a library that GHC itself loads. Then the plugin.

# A configuration with no repository, so that only the installed packages are used.
echo 'jobs: 2' >cabal.config
export CABAL_CONFIG=$PWD/cabal.config CABAL_DIR=$PWD/cabal
cp -R "$root/bindings/haskell/example/Main.hs" "$root"/packaging/tests/loaded/* .
cat >cabal.project <<PROJECT
packages: . $root/bindings/haskell $root/bindings/ghc-plugin
package tyeq-plugin
  ghc-options: -Werror
package tyeq
  tests: True
  benchmarks: True
  ghc-options: -Werror
PROJECT
cabal -v0 build --offline all
[ "$(cabal -v0 run --offline host:exe:example | sed -n 1p)" = '?x := Int' ]
[ "$(cabal -v0 run --offline host:exe:compiled)" = Solved ]
cabal -v0 run --offline tyeq:test:spec
cabal -v0 run --offline tyeq:test:later
cabal -v0 exec --offline -- env -u PKG_CONFIG_PATH -u LD_LIBRARY_PATH "$root/bindings/ghc-plugin/test/run.sh"
