{-# LANGUAGE PatternSynonyms #-}

-- | What a type checker at work needs beyond "Tyeq". A checker is likely to have some of these names
-- itself, so that module does not export them.
module Tyeq.Inference
  ( -- * Polymorphic types
    pattern Forall, pattern Bound, quantify, open, impredicative
    -- * Every error, and every site
  , recover, conflictWanted, abandoned, residualSites
    -- * Kept bindings and levels
  , solveAndKeep, resolve, flexibleAt, level, generalisable
    -- * Class instances
  , Fit (..), match
    -- * Retracting
  , retract, retractFamily
  ) where

import Control.Monad (join)
import Foreign

import Tyeq.Answer
import Tyeq.Ask
import Tyeq.Context
import Tyeq.Declare
import Tyeq.Era
import Tyeq.Marshal
import Tyeq.Options
import Tyeq.Query
import Tyeq.Raw
import Tyeq.Session
import Tyeq.Type

-- | Makes a call that gives a type, and reads that.
build :: Context -> (Ptr RawContext -> Sender -> IO RawType) -> IO Type
build context call = inSession context $ \session ->
  join (receive <$> newReceiver session <*> handleOf session (newSender session >>= call (cx session)))

-- | @forall@ over some rigid variables, the first outermost. They mean nothing more in the result.
quantify :: Context -> [Type] -> Type -> IO Type
quantify context variables t = build context $ \raw sender ->
  withHandles sender variables $ \array count -> send sender t >>= tyeqForall raw array count

-- | The body of a @forall@ type, with any type in place of its outermost variable.
open :: Context -> Type -> Type -> IO Type
open context t argument = build context $ \raw sender ->
  join (tyeqOpen raw <$> send sender t <*> send sender argument)

-- | As 'solve', and keeps the bindings until the innermost scope or region ends. Later queries see
-- each variable as its value, in the scopes' givens too.
solveAndKeep :: Context -> Query -> IO Answer
solveAndKeep context query = askThen context query (const (pure tyeqSolve)) $ \session held answer ->
  answer <$ succeeds session (tyeqKeep (cx session) held)

-- | A type with the kept bindings applied. It reduces nothing.
resolve :: Context -> Type -> IO Type
resolve context t = build context $ \raw sender -> send sender t >>= tyeqResolve raw

-- | A new flexible variable at a level, which is usually the number of @let@s around it. 'flexible'
-- makes one at level 0.
flexibleAt :: Context -> String -> Word32 -> IO Type
flexibleAt context name at = Flexible <$> symbol context name call
  where
    call raw bytes len = tyeqFlexibleAt raw bytes len at

-- | A flexible variable's level. It falls to that of any variable whose kept binding mentions it.
level :: Context -> Type -> IO Word32
level context variable = inSession context $ \session -> alloca $ \place -> do
  sent <- newSender session >>= (`send` variable)
  succeeds session (tyeqLevel (cx session) sent place) >> peek place

-- | The flexible variables above a level that a type holds under the kept bindings, left to right.
-- They are those that a @let@ at that level may generalise.
generalisable :: Context -> Word32 -> Type -> IO [Type]
generalisable context above t = inSession context $ \session -> alloca $ \count -> do
  (receiver, sent) <- (,) <$> newReceiver session <*> (newSender session >>= (`send` t))
  let list array room = succeeds session (tyeqGeneralisable (cx session) sent above array (fromIntegral room) count)
  found <- list nullPtr (0 :: Int) >> fromIntegral <$> peek count
  allocaArray found $ \array -> list array found >> peekArray found array >>= mapM (receive receiver)

-- | How a type compares with a pattern.
data Fit
  = Matched
  | -- | No binding or instance to come could make it match.
    Apart
  | Undecided
  deriving (Eq, Show)

-- | Compares a pattern with a type's normal form under these givens. The pattern holds only
-- constructors and rigid variables, which are its own. The answer is that of 'reduce'. After
-- 'Matched' its 'bindings' give those variables their values, which 'substitute' applies.
match :: Context -> [Equality] -> Type -> Type -> IO (Fit, Answer)
match context assumed shape subject = askThen context (assumed |- []) prepare $ \_ held answer ->
  (\code -> (fit code, answer)) <$> tyeqAnswerVerdict held
  where
    prepare sender = (\p t raw query -> tyeqMatch raw query p t) <$> send sender shape <*> send sender subject
    fit TYEQ_MATCHED = Matched
    fit TYEQ_APART = Apart
    fit _ = Undecided

-- | Withdraws instances of open families. The end of a region does not bring them back.
retract :: Context -> [EquationId] -> IO ()
retract context instances = inSession context $ \session -> do
  sent <- sequence [vouched session Equations (show named) handle | named@(EquationId handle) <- instances]
  withArrayLen sent $ \count array -> succeeds session (tyeqRetract (cx session) array (fromIntegral count))

-- | Withdraws all a family's equations. It is then open, and may be closed again.
retractFamily :: Context -> Family -> IO ()
retractFamily context f = onFamily context f tyeqFamilyRetract
