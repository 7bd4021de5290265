-- | All that the plugin uses of GHC's API, for GHC 9.0. Another version needs only another such module.
module Tyeq.Plugin.Ghc
  ( -- * Types
    Type, TyCon, Key, View (..), view, kindOf, sameType, nameOf, keyOf, variablesOf, holdsFamily
  , applied, applyTyCon, tyConType, numberType, textType
  , TypeMap, emptyTypeMap, lookupTypeMap, extendTypeMap
    -- * Families
  , Instances, Equation (..), Definition (..), definition, builtIns, outcomeTyCon
    -- * Constraints
  , Constraint, Claim (..), claim, maySupply, maySimplify
  , Problem (..), Source (..), Proof (..), Reply (..), Plugin, plugin
  ) where

import Control.Monad (foldM, guard, mapAndUnzipM)
import Data.IORef
import Numeric.Natural (Natural)

import GHC.Builtin.Types.Literals
import GHC.Core.Class (classTyCon)
import GHC.Core.Coercion.Axiom (CoAxBranch (..), coAxiomBranches, coAxiomName, fromBranches)
import GHC.Core.FamInstEnv (FamInst (..), FamInstEnvs, familyInstances)
import GHC.Core.Map (TypeMap, emptyTypeMap, extendTypeMap, lookupTypeMap)
import GHC.Core.Predicate (EqRel (..), Pred (..), classifyPredType, eqRelRole, isIPClass)
import GHC.Core.TyCo.Rep (TyLit (..), Type (..), UnivCoProvenance (PluginProv))
import GHC.Plugins
import GHC.Tc.Plugin
import GHC.Tc.Solver.Monad (prohibitedSuperClassSolve)
import GHC.Tc.Types (TcGblEnv (tcg_mod), TcPlugin (..), TcPluginResult (..))
import GHC.Tc.Types.Constraint
import GHC.Tc.Types.Evidence (EvTerm, evCast, evCoercion)
import GHC.Tc.Utils.Monad (failWithTc)
import GHC.Tc.Utils.TcType (isFskTyVar, isMetaTyVar, tcEqType, tcTyFamInsts, tyCoVarsOfTypeList)
import GHC.Types.Unique (getKey)

import Tyeq (Operation (..), Outcome (..))

-- | Tells one variable, constructor or equation from all others.
type Key = Int

-- | The outermost layer of a type, with synonyms and casts looked through.
data View
  = -- | With its name, and whether GHC may yet bind it.
    Variable Key String Bool
  | -- | With all its arguments, hidden ones too.
    Constructor TyCon [Type]
  | -- | With its own arguments, and any further ones.
    Family TyCon [Type] [Type]
  | Applied Type Type
  | NumberLiteral Natural
  | TextLiteral String
  | -- | Such as a @forall@, or a type that is still being declared.
    Opaque

view :: Type -> View
view t | Just expanded <- tcView t = view expanded
view (CastTy t _) = view t
view (TyVarTy v) = Variable (keyOf v) (nameOf v) (isTcTyVar v && isMetaTyVar v && not (isFskTyVar v))
view (AppTy f x) = Applied f x
view (LitTy (NumTyLit n)) | n >= 0 = NumberLiteral (fromInteger n)
-- GHC compares the bytes of its own encoding, in which NUL is not the least. A surrogate is not UTF-8.
view (LitTy (StrTyLit string))
  | all (\c -> c /= '\0' && (c < '\xD800' || c > '\xDFFF')) (unpackFS string) = TextLiteral (unpackFS string)
view FunTy {ft_af = InvisArg} = Opaque
view t = case repSplitTyConApp_maybe t of
  Just (con, arguments)
    | isTypeFamilyTyCon con, length arguments >= tyConArity con -> uncurry (Family con) (splitAt (tyConArity con) arguments)
    | not (isTcTyCon con), isGenerativeTyCon con Nominal -> Constructor con arguments
  _ -> Opaque

kindOf :: Type -> Type
kindOf = tcTypeKind

sameType :: Type -> Type -> Bool
sameType = tcEqType

nameOf :: NamedThing a => a -> String
nameOf = getOccString

keyOf :: Uniquable a => a -> Key
keyOf = getKey . getUnique

variablesOf :: Type -> [Key]
variablesOf = map keyOf . tyCoVarsOfTypeList

holdsFamily :: Type -> Bool
holdsFamily = not . null . tcTyFamInsts

-- | Nothing if the kinds do not fit as they stand, since tyeq's types have no casts.
applied :: Type -> Type -> Maybe Type
applied f x = mkAppTy f x <$ resultKind (kindOf f) x

applyTyCon :: TyCon -> [Type] -> Maybe Type
applyTyCon con arguments = mkTyConApp con arguments <$ foldM resultKind (tyConKind con) arguments

resultKind :: Kind -> Type -> Maybe Kind
resultKind kind x = do
  (binder, _) <- splitPiTy_maybe kind
  piResultTy kind x <$ guard (tyBinderType binder `eqType` kindOf x)

tyConType :: TyCon -> Type
tyConType = mkTyConTy

numberType :: Natural -> Type
numberType = mkNumLitTy . toInteger

textType :: String -> Type
textType = mkStrLitTy . mkFastString

-- | The family instances that are known at some point in a module.
type Instances = FamInstEnvs

-- | Patterns and a right side.
data Equation = Equation [Type] Type

-- | An instance comes with the constructors at the heads of its patterns. They cost little to look at,
-- while GHC loads the rest of an imported instance only if it is used.
data Definition = Closed [Equation] | Open [([Key], (Key, Equation))]

-- | A family whose equations are hidden is closed with none.
definition :: Instances -> TyCon -> Definition
definition instances con
  | isOpenTypeFamilyTyCon con = Open [(heads found, single found) | found <- familyInstances instances con]
  | otherwise = Closed (maybe [] (map branch . fromBranches . coAxiomBranches) (isClosedSynFamilyTyConWithAxiom_maybe con))
  where
    heads found = [keyOf name | Just name <- fi_tcs found]
    single found = (keyOf (coAxiomName (fi_axiom found)), Equation (fi_tys found) (fi_rhs found))
    branch found = Equation (cab_lhs found) (cab_rhs found)

builtIns :: [(TyCon, Operation)]
builtIns =
  [ (typeNatAddTyCon, OpAdd), (typeNatMulTyCon, OpMultiply), (typeNatExpTyCon, OpPower)
  , (typeNatSubTyCon, OpSubtract), (typeNatDivTyCon, OpDiv), (typeNatModTyCon, OpMod)
  , (typeNatLogTyCon, OpLog2), (typeNatLeqTyCon, OpAtMost), (typeNatCmpTyCon, OpCmpNat)
  , (typeSymbolCmpTyCon, OpCmpSymbol), (typeSymbolAppendTyCon, OpAppendSymbol) ]

outcomeTyCon :: Outcome -> TyCon
outcomeTyCon OutcomeTrue = promotedTrueDataCon
outcomeTyCon OutcomeFalse = promotedFalseDataCon
outcomeTyCon OutcomeLess = promotedLTDataCon
outcomeTyCon OutcomeEqual = promotedEQDataCon
outcomeTyCon OutcomeGreater = promotedGTDataCon

type Constraint = Ct

-- | What a constraint says. The sides of an equality have one kind.
data Claim
  = Equal Type Type
  | -- | That they have one representation, which equal types do.
    Coercible Type Type
  | -- | The class, unless a variable or a stuck family stands for it, and the whole constraint as a type.
    Class (Maybe Key) Type
  | Other

claim :: Constraint -> Claim
claim constraint = case classifyPredType (ctPred constraint) of
  EqPred relation s t | kindOf s `sameType` kindOf t -> (if relation == NomEq then Equal else Coercible) s t
  ClassPred cls _ | not (isIPClass cls) -> Class (Just (keyOf (classTyCon cls))) (ctPred constraint)
  IrredPred whole -> Class Nothing whole
  _ -> Other

-- | Whether a given dictionary may stand for a wanted one. If not, it might be defined through itself.
maySupply :: Constraint -> Constraint -> Bool
maySupply given wanted = not (prohibitedSuperClassSolve (ctLoc given) (ctLoc wanted))

-- | An instance may turn a simpler wanted into one that can be simplified in its turn, and GHC gives up
-- with an error after three rounds of new wanteds. So a simpler wanted counts as some levels deeper, which
-- its subgoals inherit, and a wanted that is three times that deep is left alone.
maySimplify :: Constraint -> Bool
maySimplify wanted = ctLocDepth (ctLoc wanted) < iterate deeper initialSubGoalDepth !! 3

deeper :: SubGoalDepth -> SubGoalDepth
deeper depth = iterate bumpSubGoalDepth depth !! 20

-- | What GHC is left with. A hint must hold if the wanteds do, and needs no evidence.
data Problem = Problem {known :: Instances, assumed :: [Constraint], hints :: [Constraint], asked :: [Constraint]}

-- | Where a dictionary comes from: a given that is equal to the wanted, or a new wanted that is.
data Source = Supplied Constraint | Simpler Type

-- | A wanted or a hint that holds; for a class constraint, its source; the given equalities that the proof
-- used; and the equalities that GHC has to prove in its place.
data Proof = Proof Constraint (Maybe Source) [Constraint] [(Type, Type)]

data Reply = Reply
  { proved :: [Proof]
, -- | Each variable with the value that it is forced to have, and a constraint that played a part.
    forced :: [(Constraint, Type, Type)]
  , impossible :: [Constraint]
  }

-- | From the options comes a message, or else what starts on a module: a solver, and what ends it.
plugin :: ([String] -> Either String (String -> IO (Problem -> IO Reply, IO ()))) -> Plugin
plugin configure = defaultPlugin {tcPlugin = Just . make . configure . reverse, pluginRecompile = flagRecompile}
  where
    make start = TcPlugin {tcPluginInit = either refuse begin start, tcPluginSolve = fst, tcPluginStop = tcPluginIO . snd}
    refuse = unsafeTcPluginTcM . failWithTc . text
    begin start = do
      name <- moduleNameString . moduleName . tcg_mod . fst <$> getEnvs
      (solve, end) <- tcPluginIO (start name)
      labels <- tcPluginIO (newIORef (0 :: Int))
      let newLabel = modifyIORef' labels succ >> (\n -> unwords ["tyeq", name, show n]) <$> readIORef labels
      pure (run newLabel solve, end)

run :: IO String -> (Problem -> IO Reply) -> [Ct] -> [Ct] -> [Ct] -> TcPluginM TcPluginResult
run _ _ _ [] [] = pure (TcPluginOk [] [])
run newLabel solve givens derived wanteds = do
  instances <- getFamInstEnvs
  reply <- tcPluginIO (solve (Problem instances givens derived wanteds))
  bindings <- sequence [newDerived (ctLoc cause) (mkPrimEqPred v t) | (cause, v, t) <- forced reply]
  (solved, new) <- mapAndUnzipM (settle newLabel) (proved reply)
  -- A wanted may be waiting for a kind coercion that is now proved. GHC goes back to it only if it is
  -- given new work, and would otherwise leave it with no evidence and no error.
  nudge <- sequence
    [newDerived (ctLoc waiting) (mkPrimEqPred unitTy unitTy) | not (null solved), waiting <- take 1 (filter isBlocked wanteds)]
  pure $ if null solved && null bindings && not (null (impossible reply))
    then TcPluginContradiction (impossible reply)
    else TcPluginOk solved (map mkNonCanonical (bindings ++ concat new ++ nudge))
  where
    isBlocked CIrredCan {cc_status = BlockedCIS} = True
    isBlocked _ = False

-- | The evidence for a wanted, and the new wanteds that it rests on.
settle :: IO String -> Proof -> TcPluginM ((EvTerm, Ct), [CtEvidence])
settle newLabel (Proof wanted source used needed) = do
  conditions <- mapM (want place . uncurry mkPrimEqPred) needed
  equal <- case map ctEvidence used ++ conditions of
    [] -> pure (mkUnivCo (PluginProv "tyeq") Nominal)
    grounds -> (`restingOn` map ctEvCoercion grounds) <$> tcPluginIO newLabel
  let from dictionary = evCast (ctEvExpr dictionary) (mkSubCo (equal (ctEvPred dictionary) (ctPred wanted)))
  (term, simpler) <- case (classifyPredType (ctPred wanted), source) of
    (_, Just (Supplied given)) -> pure (from (ctEvidence given), [])
    (_, Just (Simpler predicate)) -> (\new -> (from new, [new])) <$> want place {ctl_depth = deeper (ctl_depth place)} predicate
    (EqPred relation s t, Nothing) -> pure (evCoercion (downgradeRole (eqRelRole relation) Nominal (equal s t)), [])
    _ -> pprPanic "Tyeq.Plugin: no evidence for" (ppr wanted)
  pure ((term, wanted), simpler ++ conditions)
  where
    place = ctLoc wanted
    -- GHC's own function keeps only the origin of the place that it is handed.
    want at predicate = (\new -> new {ctev_loc = at}) <$> newWanted at predicate

-- | A coercion from @s@ to @t@ that mentions the coercions that it rests on.
--
-- Without them the optimiser may move a cast out of the branch in which it holds, and read one type's
-- fields from a value of another. A @UnivCo@ cannot name them, so for a given @l ~ r@ the coercion
-- takes three steps: from @s@ to @Any s t l@, by the given to @Any s t r@, and on to @t@. The optimiser
-- fuses neighbouring steps that have one label or that undo each other, which could drop the given. So
-- each proof has a label of its own, and its own @s@ and @t@ in the middle.
restingOn :: String -> [Coercion] -> Type -> Type -> Coercion
restingOn label grounds s t = assert s (coercionLKind middle) `mkTransCo` middle `mkTransCo` assert (coercionRKind middle) t
  where
    assert = mkUnivCo (PluginProv label) Nominal
    arguments = map mkNomReflCo [s, t] ++ grounds
    middle = mkAppCos (mkNomReflCo (anyTypeOfKind (mkVisFunTysMany (map (kindOf . coercionLKind) arguments) (kindOf s)))) arguments
