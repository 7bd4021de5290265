{-# LANGUAGE NamedFieldPuns #-}

-- | Long calls, made in a way that an asynchronous exception can stop.
--
-- A thread inside a foreign call takes no exception. So a call that may be long runs on a second
-- thread, while the caller waits where it can be interrupted and then cancels. That costs several
-- times a small query, so a small one is first tried on the caller's own thread with few steps.
module Tyeq.Interrupt (withAnswerPlace, quickly, interruptibly) where

import Control.Concurrent
import Control.Exception
import Control.Monad (when)
import Foreign

import Tyeq.Buffer
import Tyeq.Options
import Tyeq.Raw
import Tyeq.Session

-- | The most Top steps that are taken where no exception can interrupt them.
quickSteps :: Word64
quickSteps = 20000

-- | Lends a place for an answer, and frees what is there afterwards.
withAnswerPlace :: (Ptr (Ptr RawAnswer) -> IO a) -> IO a
withAnswerPlace use = with nullPtr $ \place -> use place `finally` (peek place >>= tyeqAnswerFree)
{-# INLINE withAnswerPlace #-}

-- | Asks with few steps. Nothing if they were too few, and then there is no answer.
quickly :: Session -> Ptr (Ptr RawAnswer) -> IO RawStatus -> IO (Maybe RawStatus)
quickly Session {cx, options} place call
  | maxSteps options /= 0 && maxSteps options <= quickSteps = Just <$> call
  | otherwise = mask_ $ do
      status <- setSteps quickSteps *> call <* setSteps (maxSteps options)
      answer <- peek place
      (limit, dropped) <- (,) <$> tyeqAnswerLimit answer <*> lentArray (tyeqAnswerAbandoned answer)
      let short = limit == TYEQ_LIMIT_STEPS || not (null dropped)
      when short (tyeqAnswerFree answer >> poke place nullPtr)
      pure (if short then Nothing else Just status)
  where
    setSteps = tyeqSetOption cx TYEQ_OPTION_MAX_STEPS

-- | Makes the call on another thread. An exception cancels it, and waits until it has returned.
interruptibly :: Session -> IO a -> IO a
interruptibly session@Session {canceller} call = mask $ \restore -> do
  result <- newEmptyMVar
  _ <- forkIO (call >>= putMVar result)
  let stop = tyeqCancel canceller >> readMVar result >> tyeqCancellerReset canceller >> forgetFailure session
  restore (readMVar result) `onException` uninterruptibleMask_ stop
