{-# LANGUAGE NamedFieldPuns #-}

-- | Asking. An asynchronous exception stops any of it that may be long.
module Tyeq.Ask (solve, normalise, reduce, expandCompute, dump, askThen) where

import Control.Monad (join, void, when)
import Data.Maybe (isJust)
import Foreign hiding (void)

import Tyeq.Answer
import Tyeq.Buffer
import Tyeq.Context
import Tyeq.Interrupt
import Tyeq.Marshal
import Tyeq.Options
import Tyeq.Query
import Tyeq.Raw
import Tyeq.Session
import Tyeq.Type

-- | The most equalities in a query that is tried 'quickly'.
quickSize :: Int
quickSize = 1000

type Question = Ptr RawContext -> Ptr RawQuery -> Ptr (Ptr RawAnswer) -> IO RawStatus

-- | Decides a query, under the givens of the open scopes.
solve :: Context -> Query -> IO Answer
solve context query = ask context query (const (pure tyeqSolve))

-- | Puts each of a query's equalities in normal form, on its own and with no equation.
normalise :: Context -> Query -> IO Answer
normalise context query = ask context query (const (pure tyeqNormalise))

-- | A type's normal form under the equations, the open scopes and these givens.
reduce :: Context -> [Equality] -> Type -> IO Answer
reduce context assumed subject = ask context (assumed |- []) $ \sender ->
  (\sent raw query -> tyeqReduce raw query sent) <$> send sender subject

-- | The steps that a 'Compute' of these two types stands for. They are numbered on their own, and
-- not as part of any answer. It throws 'BadProof' if the equations do not make the types equal.
expandCompute :: Context -> Type -> Type -> IO Coercion
expandCompute context s t = inSession context $ \session@Session {cx, scratch} -> do
  sender <- sendQuery session (Query [] [])
  withAnswerPlace $ \place -> do
    -- Steps belong to an answer, so these go into that of an empty query.
    succeeds session (tyeqNormalise cx scratch place)
    answer <- peek place
    short <- withHandles sender [s, t] (tyeqCoercionAdd answer TYEQ_STEP_COMPUTE 0)
    full <- handleOf session (interruptibly session (tyeqExpand cx answer short))
    reader <- newReceiver session >>= \receiver -> coercionReader session receiver answer
    reader full

-- | A @.tyeq@ file that gives the same answer as 'solve' does now.
dump :: Context -> Query -> IO String
dump context query = inSession context $ \session@Session {cx, scratch} -> do
  _ <- sendQuery session query
  takeText (tyeqDump cx scratch TYEQ_QUESTION_SOLVE 0) >>= maybe (failure session) pure

-- | Fills the session's query. A type that is refused shows when the query is asked.
sendQuery :: Session -> Query -> IO Sender
sendQuery session@Session {scratch} root = do
  sender <- newSender session
  let sides add (Equality left right tag) = join (add scratch <$> send sender left <*> send sender right <*> pure tag)
      entailment Query {givens, wanteds} = mapM_ (sides tyeqQueryGiven) givens >> mapM_ wanted wanteds
      wanted (Want equality) = void (sides (\query l r tag -> tyeqQueryWanted query l r tag nullPtr) equality)
      wanted (Under (Implication rigids flexibles inner tag)) = do
        _ <- withHandles sender rigids $ \rs n -> withHandles sender flexibles $ \fs m ->
          tyeqQueryBegin scratch rs n fs m tag
        entailment inner
        void (tyeqQueryEnd scratch)
  _ <- tyeqQueryClear scratch
  sender <$ entailment root

ask :: Context -> Query -> (Sender -> IO Question) -> IO Answer
ask context query prepare = askThen context query prepare (\_ _ -> pure)
{-# INLINE ask #-}

-- | Asks, and then runs an action while the library's answer is still there.
askThen
  :: Context -> Query -> (Sender -> IO Question) -> (Session -> Ptr RawAnswer -> Answer -> IO a) -> IO a
askThen context query prepare finish = inSession context $ \session@Session {cx, scratch, options} -> do
  question <- sendQuery session query >>= prepare
  withAnswerPlace $ \place -> do
    let call = question cx scratch place
    tried <- if isSmall query then quickly session place call else pure Nothing
    succeeds session (maybe (interruptibly session call) pure tried)
    answer <- peek place
    when (checkProofs options) $ do
      let check = tyeqCheck cx scratch answer
      checked <- if isJust tried then briefly session check else pure Nothing
      succeeds session (maybe (interruptibly session check) pure checked)
    readAnswer session query answer >>= finish session answer
{-# INLINE askThen #-}

isSmall :: Query -> Bool
isSmall Query {givens, wanteds} = null (drop quickSize givens) && flat quickSize wanteds
  where
    flat _ [] = True
    flat room (Want _ : rest) = room > 0 && flat (room - 1) rest
    flat room (Under inner : rest) = room > 0 && isSmall (body inner) && flat (room - 100) rest
