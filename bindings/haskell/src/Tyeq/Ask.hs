{-# LANGUAGE NamedFieldPuns #-}

-- | Asking, in a way that an asynchronous exception can stop.
--
-- A thread inside a foreign call takes no exception. So a query that may be long runs on a second
-- thread, while the caller waits where it can be interrupted and then cancels. That costs several
-- times a small query, so a small one is first tried on the caller's own thread with few steps.
module Tyeq.Ask (solve, normalise, reduce, expandCompute, dump, askThen) where

import Control.Concurrent
import Control.Exception
import Control.Monad (join, unless, void, when)
import Foreign hiding (void)

import Tyeq.Answer
import Tyeq.Context
import Tyeq.Marshal
import Tyeq.Query
import Tyeq.Raw
import Tyeq.Type

-- | The most Top steps that are taken where no exception can interrupt them.
quickSteps :: Word64
quickSteps = 20000

-- | The most equalities in a query that is tried so.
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
  with nullPtr $ \place -> (`finally` (peek place >>= tyeqAnswerFree)) $ do
    -- Steps belong to an answer, so these go into that of an empty query.
    succeeds cx (tyeqNormalise cx scratch place)
    answer <- peek place
    short <- withHandles sender [s, t] (tyeqCoercionAdd answer TYEQ_STEP_COMPUTE 0)
    full <- tyeqExpand cx answer short
    when (full == 0) (failure cx)
    reader <- newReceiver cx >>= \receiver -> coercionReader session receiver answer
    reader full

-- | A @.tyeq@ file that gives the same answer as 'solve' does now.
dump :: Context -> Query -> IO String
dump context query = inSession context $ \session@Session {cx, scratch} -> do
  _ <- sendQuery session query
  takeText (tyeqDump cx scratch TYEQ_QUESTION_SOLVE 0) >>= maybe (failure cx) pure

-- | Fills the session's query. A type that is refused shows when the query is asked.
sendQuery :: Session -> Query -> IO Sender
sendQuery Session {cx, scratch} root = do
  sender <- newSender cx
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
  :: Context -> Query -> (Sender -> IO Question) -> (Ptr RawContext -> Ptr RawAnswer -> Answer -> IO a) -> IO a
askThen context query prepare finish = inSession context $ \session@Session {cx, scratch, options} -> do
  question <- sendQuery session query >>= prepare
  with nullPtr $ \place -> (`finally` (peek place >>= tyeqAnswerFree)) $ do
    let call = question cx scratch place
    done <- if isSmall query then quickly session place call else pure False
    unless done (succeeds cx (interruptibly session call))
    answer <- peek place
    when (checkProofs options) (succeeds cx (tyeqCheck cx scratch answer))
    readAnswer session answer >>= finish cx answer
{-# INLINE askThen #-}

isSmall :: Query -> Bool
isSmall Query {givens, wanteds} = null (drop quickSize givens) && flat quickSize wanteds
  where
    flat _ [] = True
    flat room (Want _ : rest) = room > 0 && flat (room - 1) rest
    flat room (Under inner : rest) = room > 0 && isSmall (body inner) && flat (room - 100) rest

-- | Makes the call with few steps. False if they were too few, and then there is no answer.
quickly :: Session -> Ptr (Ptr RawAnswer) -> IO RawStatus -> IO Bool
quickly Session {cx, options} place call
  | maxSteps options /= 0 && maxSteps options <= quickSteps = True <$ succeeds cx call
  | otherwise = mask_ $ do
      succeeds cx (setSteps quickSteps *> call <* setSteps (maxSteps options))
      answer <- peek place
      (limit, dropped) <- (,) <$> tyeqAnswerLimit answer <*> lentArray (tyeqAnswerAbandoned answer)
      let short = limit == TYEQ_LIMIT_STEPS || not (null dropped)
      not short <$ when short (tyeqAnswerFree answer >> poke place nullPtr)
  where
    setSteps = tyeqSetOption cx TYEQ_OPTION_MAX_STEPS

-- | Makes the call on another thread. An exception cancels it, and waits until it has returned.
interruptibly :: Session -> IO RawStatus -> IO RawStatus
interruptibly Session {canceller} call = mask $ \restore -> do
  result <- newEmptyMVar
  _ <- forkIO (call >>= putMVar result)
  let stop = uninterruptibleMask_ (tyeqCancel canceller >> readMVar result >> tyeqCancellerReset canceller)
  restore (readMVar result) `onException` stop
