{-# LANGUAGE NamedFieldPuns #-}
{-# LANGUAGE RecordWildCards #-}

-- | Answers, as plain data, and how they are read from the library's.
module Tyeq.Answer
  ( Answer (..), Verdict (..), Limit (..), Reason (..), Residual (..), Conflict (..), Input (..)
  , Coercion (..), Step (..), Rule (..), substitute, readAnswer, coercionReader
  ) where

import Control.Monad (forM, join, (>=>))
import Data.IORef (newIORef)
import qualified Data.IntMap.Strict as IntMap
import Data.Map.Strict (Map)
import qualified Data.Map.Strict as Map
import Data.Maybe (isJust)
import Foreign
import Foreign.C (CSize)

import Tyeq.Buffer
import Tyeq.Declare (EquationId (..), GivenId (..))
import Tyeq.Era
import Tyeq.Error
import Tyeq.Marshal
import Tyeq.Options
import Tyeq.Query
import Tyeq.Raw
import Tyeq.Remainder
import Tyeq.Session
import Tyeq.Type

data Verdict
  = Solved
  | Stuck
  | Refuted
  | Inaccessible
  | -- | With the family that was being reduced.
    Limited Limit (Maybe Family)
  | Reduced
  | Normal
  | -- | From a later library, like the other unknowns.
    UnknownVerdict
  deriving (Eq, Show)

{-# COMPLETE Solved, Stuck, Refuted, Inaccessible, Limited, Reduced, Normal #-}

data Limit = Steps | Memory | Cancelled | UnknownLimit deriving (Eq, Show, Enum, Bounded)

{-# COMPLETE Steps, Memory, Cancelled #-}

-- | Why a residual is stuck. Each speaks of its 'culprit'.
data Reason
  = RigidVariable | NoEquation | Waiting | Cut | Untouchable | Escape | Infer | Recursive
  | Arithmetic | Undefined | Nonlinear | Allowance | HoldsForall | ForallBodies | UnknownReason
  deriving (Eq, Show, Enum, Bounded)

{-# COMPLETE RigidVariable, NoEquation, Waiting, Cut, Untouchable, Escape, Infer, Recursive, Arithmetic, Undefined,
  Nonlinear, Allowance, HoldsForall, ForallBodies #-}

-- | A part of a wanted that the givens do not prove.
data Residual = Residual
  { -- | With its wanted's tag.
    residualEquality :: Equality
  , residualWanted :: Int
  , -- | The implication that it stands in; 0 is the query itself.
    residualWithin :: Int
  , reason :: Reason
  , culprit :: Type
  , -- | Every wanted that needs it, in order.
    residualSites :: [Int]
  }
  deriving (Eq, Show)

data Input = FromGiven GivenId | FromWanted Int | FromEquation EquationId | UnknownInput deriving (Eq, Show)

{-# COMPLETE FromGiven, FromWanted, FromEquation #-}

-- | A contradiction, and what led to it.
data Conflict = Conflict
  { clash :: (Type, Type)
  , -- | Whether the first type occurs inside the second.
    isCycle :: Bool
  , conflictWithin :: Int
  , causes :: [(Input, Tag)]
  , -- | Whether the built-in families rule it out. If this is no cycle either, the shapes differ.
    isArithmetic :: Bool
  , -- | With 'recover', the wanted that was set aside for it.
    conflictWanted :: Maybe Int
  }
  deriving (Eq, Show)

-- | A proof. Within one answer, a step that is used twice has one number and is one value.
data Coercion = Coercion {coercionId :: !Int, step :: Step}

-- | Only the number, as a proof written out as a tree may be exponentially large.
instance Show Coercion where show c = '#' : show (coercionId c)

data Step
  = Refl Type
  | Sym Coercion
  | Trans Coercion Coercion
  | -- | With the given's tag.
    Given GivenId Tag
  | -- | The residual with this index or, after 'Tyeq.normalise', the normal wanted.
    Hole Int
  | -- | With the equation's tag, and its variables' values in order of first occurrence.
    Axiom EquationId Tag [Type]
  | AppCong Coercion Coercion
  | FamilyCong Family [Coercion]
  | LeftOf Coercion
  | RightOf Coercion
  | -- | The equations alone make the two types equal. Only with 'Tyeq.compactProofs'.
    Compute Type Type
  | -- | The first type is an application of a built-in or computed family, which gives the second.
    Evaluate Type Type
  | -- | A line of a certificate: the name of its law, its premises, and the types that it is about.
    ByLaw String [Coercion] [Type]
  | -- | Two @forall@ types are equal, as their bodies are.
    ForallCong Coercion
  | UnknownStep
  deriving (Show)

{-# COMPLETE Refl, Sym, Trans, Given, Hole, Axiom, AppCong, FamilyCong, LeftOf, RightOf, Compute, Evaluate, ByLaw,
  ForallCong #-}

-- | A rule of the solver. The header says what each does.
data Rule
  = RuleGiven | RuleWanted | RuleDecompose | RuleSubstVar | RuleSubstFam | RuleTop | RuleImprove | RuleBind
  | RuleArithmetic | UnknownRule
  deriving (Eq, Show, Enum, Bounded)

data Answer = Answer
  { verdict :: !Verdict
  , -- | Whether a loopy equality was cut short.
    cut :: !Bool
  , steps :: !Word64
  , -- | After 'Tyeq.normalise', what each fresh variable stands for.
    bindings :: !(Map Symbol Type)
  , residuals :: [Residual]
  , -- | The contradiction of a refusal, or else that of each inaccessible implication. With
    -- 'recover', that of each wanted that was set aside, and then those of the implications.
    conflicts :: [Conflict]
  , -- | With evidence on: each wanted's proof or, after 'Tyeq.reduce', that of the reduction.
    coercions :: [Maybe Coercion]
  , reduced :: Maybe Type
  , -- | Each with its proof, if evidence is on.
    normalGivens :: [(Equality, Maybe Coercion)]
  , normalWanteds :: [Equality]
  , -- | With 'recover', the wanteds that were set aside for lack of steps.
    abandoned :: [Int]
  , -- | The unbound flexible variables that now belong to another implication, each with that one.
    promoted :: [(Type, Int)]
  , -- | After 'Tyeq.solve', a query that asks for the residuals, each in the implications that it stood
    -- in and with its wanted's tag. Solve it under more givens, or after more bindings. It stands
    -- for the first query only if the verdict is 'Solved' or 'Stuck', and nothing was set aside.
    residualQuery :: Query
  , -- | With 'tracing', each rule that fired and the two sides of the equality that it gave.
    firings :: [(Rule, Type, Type)]
  }
  deriving (Show)

-- | A type with the answer's bindings applied.
substitute :: Answer -> Type -> Type
substitute answer = rewrite (`Map.lookup` bindings answer)

-- | Runs a call that writes an output, and gives that.
output :: Storable a => (Ptr a -> IO b) -> IO a
output call = alloca (\place -> call place >> peek place)

each :: IO CSize -> (CSize -> IO a) -> IO [a]
each count item = count >>= \n -> forM [1 .. n] (item . pred)
{-# INLINE each #-}

nonZero :: (Word32 -> IO a) -> Word32 -> IO (Maybe a)
nonZero use handle = if handle == 0 then pure Nothing else Just <$> use handle

-- | Copies an answer to the session's query.
readAnswer :: Session -> Query -> Ptr RawAnswer -> IO Answer
readAnswer session query answer = do
  receiver <- newReceiver session
  let typeFrom call = output call >>= receive receiver
  code <- tyeqAnswerVerdict answer
  reduced <- tyeqAnswerReduced answer >>= nonZero (receive receiver)
  -- A match has the verdict of its reduction, and tells its own result apart from the answer.
  verdict <- if isJust reduced then pure Reduced else readVerdict receiver answer code
  cut <- toBool <$> tyeqAnswerCut answer
  steps <- tyeqAnswerSteps answer
  pairs <- each (tyeqAnswerBindingCount answer) $ \i ->
    (,) <$> typeFrom (\p -> tyeqAnswerBinding answer i p nullPtr) <*> typeFrom (tyeqAnswerBinding answer i nullPtr)
  let bindings
        | code == TYEQ_MATCHED = Map.fromDistinctAscList [(symbol, value) | (Rigid symbol, value) <- pairs]
        | otherwise = Map.fromDistinctAscList [(symbol, value) | (Flexible symbol, value) <- pairs]
  residuals <- each (tyeqAnswerResidualCount answer) (readResidual receiver answer)
  conflicts <- each (tyeqAnswerConflictCount answer) (readConflict session receiver answer)
  abandoned <- map fromIntegral <$> lentArray (tyeqAnswerAbandoned answer)
  proof <- nonZero <$> coercionReader session receiver answer
  coercions <- case verdict of
    _ | not (evidence (options session) || checkProofs (options session)) -> pure []
    Reduced -> pure <$> (tyeqAnswerReductionCoercion answer >>= proof)
    _ -> each (output (\p -> tyeqQueryCounts (scratch session) nullPtr p nullPtr)) $ \i ->
      tyeqAnswerCoercion answer (fromIntegral i) >>= proof
  let normals sort = each (tyeqAnswerNormalCount answer sort) $ \i -> do
        left <- typeFrom (\p -> tyeqAnswerNormal answer sort i p nullPtr nullPtr)
        right <- typeFrom (\p -> tyeqAnswerNormal answer sort i nullPtr p nullPtr)
        tag <- output (\p -> tyeqAnswerNormalOrigin answer sort i nullPtr p nullPtr)
        (,) (Equality left right tag) <$> (output (tyeqAnswerNormal answer sort i nullPtr nullPtr) >>= proof)
  normalGivens <- normals TYEQ_INPUT_GIVEN
  normalWanteds <- map fst <$> normals TYEQ_INPUT_WANTED
  promoted <- each (tyeqAnswerPromotedCount answer) $ \i -> alloca $ \owner ->
    (,) <$> typeFrom (\p -> tyeqAnswerPromoted answer i p owner) <*> number owner
  firings <- each (tyeqAnswerTraceCount answer) $ \i -> alloca $ \rule -> do
    (left, right, _) <- withSides receiver (tyeqAnswerTrace answer i rule)
    (\fired -> (decode fired, left, right)) <$> peek rule
  let residualQuery = remainder bindings promoted [(residualEquality r, residualWithin r) | r <- residuals] query
  pure Answer {..}

readVerdict :: Receiver -> Ptr RawAnswer -> Word32 -> IO Verdict
readVerdict receiver answer = from
  where
    from TYEQ_SOLVED = pure Solved
    from TYEQ_STUCK = pure Stuck
    from TYEQ_REFUTED = pure Refuted
    from TYEQ_INACCESSIBLE = pure Inaccessible
    from TYEQ_NORMAL = pure Normal
    from TYEQ_LIMIT =
      Limited . decode <$> tyeqAnswerLimit answer <*> (tyeqAnswerLimitFamily answer >>= nonZero (receiveFamily receiver))
    from _ = pure UnknownVerdict

-- | Runs a call that writes two types first, and reads them.
withSides :: Receiver -> (Ptr RawType -> Ptr RawType -> IO a) -> IO (Type, Type, a)
withSides receiver call = alloca $ \left -> alloca $ \right -> do
  result <- call left right
  (,,) <$> (peek left >>= receive receiver) <*> (peek right >>= receive receiver) <*> pure result

number :: Ptr Word32 -> IO Int
number = fmap fromIntegral . peek

readResidual :: Receiver -> Ptr RawAnswer -> CSize -> IO Residual
readResidual receiver answer i = alloca $ \wanted -> alloca $ \within -> alloca $ \why -> do
  (left, right, tag) <- withSides receiver (\l r -> output (\p -> tyeqAnswerResidual answer i l r wanted p within))
  culprit <- output (tyeqAnswerResidualReason answer i why) >>= receive receiver
  sites <- map fromIntegral <$> lentArray (tyeqAnswerSites answer i)
  Residual (Equality left right tag) <$> number wanted <*> number within <*> (decode <$> peek why)
    <*> pure culprit <*> pure sites

readConflict :: Session -> Receiver -> Ptr RawAnswer -> CSize -> IO Conflict
readConflict session receiver answer i = alloca $ \cyclic -> alloca $ \within -> do
  (left, right, count) <- withSides receiver (\l r -> output (tyeqAnswerConflict answer i l r cyclic within))
  causes <- each (pure count) $ \j -> alloca $ \sort -> alloca $ \handle -> do
    tag <- output (tyeqAnswerCause answer i j sort handle)
    (,) <$> join (input <$> peek sort <*> peek handle) <*> pure tag
  arithmetic <- toBool <$> tyeqAnswerConflictArithmetic answer i
  aside <- alloca $ \wanted -> do
    status <- tyeqAnswerAside answer i wanted
    if status == TYEQ_OK then Just <$> number wanted else pure Nothing
  Conflict (left, right) . toBool <$> peek cyclic <*> number within <*> pure causes <*> pure arithmetic <*> pure aside
  where
    input TYEQ_INPUT_GIVEN = pure . FromGiven . GivenId
    input TYEQ_INPUT_WANTED = pure . FromWanted . fromIntegral
    input TYEQ_INPUT_EQUATION = fmap (FromEquation . EquationId) . stamped session Equations
    input _ = const (pure UnknownInput)

-- | A function that reads a coercion, each step once.
coercionReader :: Session -> Receiver -> Ptr RawAnswer -> IO (RawCoercion -> IO Coercion)
coercionReader session@Session {cx, scratch} receiver answer = go <$> newIORef IntMap.empty
  where
    go known handle = memoised known (fromIntegral handle) $ do
      (code, subject, count) <- alloca $ \code -> alloca $ \subject -> do
        count <- output (tyeqCoercionParts answer handle code subject)
        (,,) <$> peek code <*> peek subject <*> pure count
      let operand = tyeqCoercionOperand answer handle
          typeAt = operand >=> receive receiver
          premise i = operand i >>= go known
      Coercion (fromIntegral handle) <$> case code of
        TYEQ_STEP_REFL -> Refl <$> receive receiver subject
        TYEQ_STEP_SYM -> Sym <$> premise 0
        TYEQ_STEP_TRANS -> Trans <$> premise 0 <*> premise 1
        TYEQ_STEP_GIVEN ->
          Given (GivenId subject) <$> output (\tag -> tyeqGivenParts cx scratch subject nullPtr nullPtr tag nullPtr)
        TYEQ_STEP_HOLE -> pure (Hole (fromIntegral subject))
        TYEQ_STEP_AXIOM ->
          Axiom . EquationId
            <$> stamped session Equations subject
            <*> output (tyeqEquationParts cx subject nullPtr nullPtr)
            <*> each (pure count) typeAt
        TYEQ_STEP_APPLY -> AppCong <$> premise 0 <*> premise 1
        TYEQ_STEP_FAMILY -> FamilyCong <$> receiveFamily receiver subject <*> each (pure count) premise
        TYEQ_STEP_LEFT -> LeftOf <$> premise 0
        TYEQ_STEP_RIGHT -> RightOf <$> premise 0
        TYEQ_STEP_FORALL -> ForallCong <$> premise 0
        TYEQ_STEP_COMPUTE -> Compute <$> typeAt 0 <*> typeAt 1
        TYEQ_STEP_EVALUATE -> Evaluate <$> typeAt 0 <*> typeAt 1
        TYEQ_STEP_ARITHMETIC -> do
          types <- lentArray (tyeqLineTypes answer handle) >>= mapM (receive receiver)
          ByLaw <$> lentText (tyeqLawName subject) <*> each (pure count) premise <*> pure types
        _ -> pure UnknownStep
