-- | Frees the contexts that are no longer reachable.
--
-- The finalisers are Haskell's and not C's. The runtime runs every C finaliser when @main@ returns,
-- even for a context that another thread is still using.
--
-- The collector does not see the library's memory, so that is added up here. Before a context is
-- made, a collection is forced if the sum has doubled.
module Tyeq.Collector (Account, newAccount, watch, charge, closeAccount, makeRoom) where

import Control.Concurrent.MVar
import Control.Exception (mask_)
import Control.Monad (forM_, when)
import Data.IORef
import qualified Data.Map.Strict as Map
import Data.Maybe (isNothing)
import Data.Unique (Unique, newUnique)
import System.IO.Unsafe (unsafePerformIO)
import System.Mem (performMajorGC)
import System.Mem.Weak (Weak, deRefWeak)

-- | The bytes that one context is known to hold.
data Account = Account !Unique !(IORef Int)

data Books = Books
  { total :: !Int
  , -- | The least that 'total' has been since the last forced collection.
    lowest :: !Int
  , -- | For each open context, what shows that it is reachable, and what closes it.
    watched :: !(Map.Map Unique (Weak (MVar ()), IO ()))
  }

books :: IORef Books
books = unsafePerformIO (newIORef (Books 0 0 Map.empty))
{-# NOINLINE books #-}

update :: (Books -> Books) -> IO ()
update change = atomicModifyIORef' books (\old -> (change old, ()))

-- | Memory is counted in whole grains, so that few calls have to touch the books.
grain :: Int
grain = 16 * 1024

-- | The growth that never forces a collection.
slack :: Int
slack = 64 * 1024 * 1024

newAccount :: IO Account
newAccount = Account <$> newUnique <*> newIORef 0

-- | Runs the action, perhaps twice, once the variable is unreachable. It must not refer to that.
watch :: Account -> MVar () -> IO () -> IO ()
watch (Account key _) variable close = do
  weak <- mkWeakMVar variable close
  update (\old -> old {watched = Map.insert key (weak, close) (watched old)})

-- | Records that a context holds so many bytes now.
charge :: Account -> Int -> IO ()
charge account bytes = setBalance account ((bytes `quot` grain + 1) * grain)

closeAccount :: Account -> IO ()
closeAccount account@(Account key _) = do
  setBalance account 0
  update (\old -> old {watched = Map.delete key (watched old)})

setBalance :: Account -> Int -> IO ()
setBalance (Account _ balance) new = do
  before <- readIORef balance
  when (new /= before) . mask_ $ do
    writeIORef balance new
    update (\old -> let now = total old + new - before in old {total = now, lowest = min now (lowest old)})

-- | Collects if it is due. It closes the dead contexts itself, as their finalisers may fall behind.
makeRoom :: IO ()
makeRoom = do
  before <- readIORef books
  when (total before > 2 * lowest before + slack) $ do
    performMajorGC
    forM_ (watched before) $ \(weak, close) -> deRefWeak weak >>= \alive -> when (isNothing alive) close
    update (\old -> old {lowest = total old})
