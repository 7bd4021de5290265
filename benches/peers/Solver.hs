{-# LANGUAGE LambdaCase #-}

-- | Times GHC's constraint solver alone. @solver.py@ builds and runs it.
--
-- Its arguments are GHC's library folder, a number of runs, and the file of a module @Peer@. Each
-- type synonym there is a query, as @formats.py@ writes it. It prints the seconds of each run.
module Main (main) where

import Control.Exception (evaluate)
import Control.Monad (replicateM, unless, (>=>))
import Data.List (isPrefixOf, partition)
import Data.Maybe (mapMaybe)
import qualified GHC
import GHC.Core.Coercion (Coercion, Role (Nominal), mkPrimEqPred)
import GHC.Core.TyCo.Rep (Coercion (HoleCo), Type (TyConApp))
import GHC.Core.TyCon (synTyConDefn_maybe)
import GHC.Core.Type (TyVar, seqType, substTy)
import GHC.Data.Bag (bagToList, isEmptyBag)
import GHC.Tc.Solver (simplifyWantedsTcM, solveWantedsAndDrop)
import GHC.Tc.Solver.Monad (runTcS)
import GHC.Tc.Types.Constraint (WantedConstraints (..), ctEvidence, isSolvedWC)
import GHC.Tc.Types.Origin (CtOrigin (AnnOrigin), SkolemInfo (UnkSkol))
import GHC.Tc.Utils.Instantiate (tcInstSkolTyVars)
import GHC.Tc.Utils.Monad (TcGblEnv (..), TcM, captureConstraints, initTcWithGbl, liftIO)
import GHC.Tc.Utils.TcMType (emitWantedEq, newEvVar, newMetaTyVarsX, unpackCoercionHole)
import GHC.Tc.Utils.Unify (checkConstraints)
import GHC.Types.Basic (TypeOrKind (TypeLevel))
import GHC.Types.Name (getOccString)
import System.CPUTime (getCPUTime)
import System.Environment (getArgs)
import System.Exit (die)
import System.Mem (performGC)

-- | A query that is ready for the solver, and the holes that its proofs will fill.
data Posed = Posed WantedConstraints [Coercion]

-- | The pairs in a chain of @Equal left right rest@.
equalities :: Type -> [(Type, Type)]
equalities (TyConApp _ [left, right, rest]) = (left, right) : equalities rest
equalities _ = []

-- | Makes a query's constraints, with variables that no earlier run has touched.
pose :: ([TyVar], Type) -> TcM Posed
pose (variables, body) = do
  let (flexible, rigid) = partition (isPrefixOf "flexible_" . getOccString) variables
  (forRigid, skolems) <- tcInstSkolTyVars rigid
  (forAll, _) <- newMetaTyVarsX forRigid flexible
  let query = substTy forAll body
  liftIO (evaluate (seqType query))
  TyConApp _ [givens, wanteds] <- pure query
  assumed <- mapM (newEvVar . uncurry mkPrimEqPred) (equalities givens)
  ((_, holes), constraints) <-
    captureConstraints . checkConstraints UnkSkol skolems assumed $
      mapM (uncurry (emitWantedEq AnnOrigin TypeLevel Nominal)) (equalities wanteds)
  pure (Posed constraints holes)

-- | Each call starts the solver anew, so its cache of reductions is empty.
--
-- 'simplifyWantedsTcM' takes no givens, so a query that has some goes to the loop behind it. A proof
-- is forced at its root only: to walk it as a tree can cost far more than it did to find it.
solve :: Posed -> TcM ()
solve (Posed constraints holes) = do
  left <-
    if isEmptyBag (wc_impl constraints)
      then simplifyWantedsTcM (map ctEvidence (bagToList (wc_simple constraints)))
      else fst <$> runTcS (solveWantedsAndDrop constraints)
  unless (isSolvedWC left) (liftIO (die "a query is not solved"))
  mapM_ (unpackCoercionHole >=> liftIO . evaluate) [hole | HoleCo hole <- holes]

-- | The seconds that it takes to solve all of a module's queries. They are those of the processor,
-- so that a busy machine cannot make GHC look slow.
run :: TcGblEnv -> TcM Double
run checked = do
  posed <- mapM pose (mapMaybe synTyConDefn_maybe (tcg_tcs checked))
  unless (or [not (null holes) | Posed _ holes <- posed]) (liftIO (die "nothing is wanted"))
  started <- liftIO (performGC >> getCPUTime)
  mapM_ solve posed
  ended <- liftIO getCPUTime
  pure (fromInteger (ended - started) / 1e12)

-- | Parses, renames and kind checks a module.
load :: FilePath -> GHC.Ghc TcGblEnv
load path = do
  defaults <- GHC.getSessionDynFlags
  let unbounded = ["-fno-code", "-freduction-depth=0", "-fconstraint-solver-iterations=0"]
  (flags, _, _) <- GHC.parseDynamicFlags defaults (map GHC.noLoc unbounded)
  _ <- GHC.setSessionDynFlags flags
  GHC.guessTarget path Nothing >>= GHC.addTarget
  _ <- GHC.depanal [] False
  summary <- GHC.getModSummary (GHC.mkModuleName "Peer")
  fst . GHC.tm_internals_ <$> (GHC.parseModule summary >>= GHC.typecheckModule)

main :: IO ()
main =
  getArgs >>= \case
    [libraries, runs, path] -> GHC.runGhc (Just libraries) $ do
      checked <- load path
      session <- GHC.getSession
      let timed = replicateM (read runs) (run checked)
      (_, times) <- liftIO (initTcWithGbl session checked (tcg_top_loc checked) timed)
      liftIO (maybe (die "GHC reports an error") (mapM_ print) times)
    _ -> die "usage: Solver LIBDIR RUNS MODULE"
