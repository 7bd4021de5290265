-- | A type-checker plugin. Switch it on with @-fplugin=Tyeq.Plugin@.
--
-- It proves equalities between type-level numbers and between applications of type families, finds
-- the types that such equalities force, and solves a class constraint from a given one that is provably
-- the same. GHC is told of a proof only after tyeq's checker has verified it.
--
-- Give options as @-fplugin-opt=Tyeq.Plugin:max-steps=100000@. They are @max-steps=N@,
-- @max-memory=MIB@, @unfold=N@, @dump=FOLDER@ and @guess@.
module Tyeq.Plugin (plugin) where

import Tyeq (closeContext, newContext)
import Tyeq.Plugin.Flags (Flags (guesses), parseFlags)
import qualified Tyeq.Plugin.Ghc as Ghc
import Tyeq.Plugin.Oracle (newOracle)
import Tyeq.Plugin.Solve (newSolver)
import Tyeq.Plugin.Symbols (newSymbols)

-- | Each module gets a context of its own, in which a family is declared when it is first met.
plugin :: Ghc.Plugin
plugin = Ghc.plugin $ \arguments -> do
  flags <- parseFlags arguments
  Right $ \moduleName -> do
    context <- newContext
    symbols <- newSymbols context
    solver <- newOracle context flags moduleName >>= newSolver symbols (guesses flags)
    pure (solver, closeContext context)
