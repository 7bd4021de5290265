{-# LANGUAGE CApiFFI #-}
{-# OPTIONS_GHC -fobject-code -Wno-dodgy-foreign-imports #-}

-- | Lets a program end while another thread's query calls back into Haskell.
--
-- When @main@ returns, the runtime ends a thread that is in a callback with @pthread_exit@. That
-- would unwind the library's frames, which aborts. Later still, a callback finds no runtime at all.
-- So callbacks pass through a gate in C, where such a thread waits for the process to end.
--
-- The C is in a header, so that plain @ghc@ can build the package. GHCi cannot interpret that, so this
-- module is always compiled, and so imports no other of the package.
module Tyeq.Gate (gated, letGo) where

import Foreign

-- | Puts the gate before a computed family's callback. There is one gate, so call this once.
gated :: FunPtr callback -> IO (FunPtr callback)
gated callback = do
  -- The finaliser of a pointer that never dies runs when the runtime ends.
  _ <- newForeignPtr shut nullPtr >>= newStablePtr
  before callback

foreign import capi unsafe "gate.h gate_before" before :: FunPtr callback -> IO (FunPtr callback)

-- These two are static, so they are imported by @value@ and not by @&@.
foreign import capi unsafe "gate.h value gate_shut" shut :: FinalizerPtr ()

-- | Frees a stable pointer, unless the runtime has ended.
foreign import capi unsafe "gate.h value gate_let_go" letGo :: FunPtr (Ptr () -> IO ())
