{-# LANGUAGE NamedFieldPuns #-}

-- | Scopes and regions. Each belongs to the thread that opens it.
module Tyeq.Scope (withScope, withRegion) where

import Control.Exception (bracket, uninterruptibleMask_)
import Data.IORef
import Data.Word (Word64)

import Tyeq.Context
import Tyeq.Era
import Tyeq.Interrupt
import Tyeq.Raw
import Tyeq.Session

bracketed :: Context -> (Session -> IO a) -> (a -> Session -> IO ()) -> IO b -> IO b
bracketed context open close =
  exclusively context . bracket (inSession context open) (uninterruptibleMask_ . whileOpen context . close) . const

-- | Runs an action in a scope of its own. What it assumes or keeps is forgotten afterwards.
--
-- Until it ends, other threads' calls on the context wait. So hand a 'fork' to a thread that the
-- action waits for.
withScope :: Context -> IO a -> IO a
withScope context = bracketed context (calling tyeqPush) (const (calling tyeqPop))
  where
    calling call session = succeeds session (call (cx session))

-- | Runs an action, and then releases every symbol, equation, given and kept binding that it made.
-- A call that is handed one of those afterwards throws 'Tyeq.BadHandle'. Other threads wait, as for
-- 'withScope'.
withRegion :: Context -> IO a -> IO a
withRegion context = bracketed context mark release

-- | Marking processes the givens that are still to be processed, which may never end. An empty query
-- does so too, and can tell whether few steps were enough. If a computed family's function throws
-- meanwhile, the next query meets that again.
mark :: Session -> IO Word64
mark session@Session {cx, scratch} = do
  tried <- withAnswerPlace $ \place -> tyeqQueryClear scratch >> quickly session place (tyeqSolve cx scratch place)
  let run = if tried == Just TYEQ_OK then id else interruptibly session
  handleOf session (run (tyeqMark cx)) <* forgetFailure session

release :: Word64 -> Session -> IO ()
release marked session@Session {cx, eras} = do
  succeeds session (tyeqRelease cx marked)
  readIORef eras >>= nextEras cx >>= writeIORef eras
