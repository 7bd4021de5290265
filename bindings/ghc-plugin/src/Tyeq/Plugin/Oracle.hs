-- | Asks tyeq, and passes on only the answers whose proofs its checker accepts.
module Tyeq.Plugin.Oracle (Oracle, newOracle) where

import Control.Exception (try)
import Control.Monad (forM_)
import Data.IORef
import System.Directory (createDirectoryIfMissing)
import System.FilePath ((<.>), (</>))
import System.IO
import Text.Printf (printf)

import Tyeq
import Tyeq.Plugin.Flags

-- | Nothing if the proof was rejected or could not be checked.
type Oracle = Query -> IO (Maybe Answer)

-- | The oracle is told whether to answer in infer mode, in which no binding holds a family.
newOracle :: Context -> Flags -> String -> IO (Bool -> Oracle)
newOracle context flags moduleName = do
  count <- newIORef (0 :: Int)
  pure $ \inferring query -> do
    setOptions context (budgets flags) {checkProofs = True, compactProofs = True, infer = inferring}
    -- It is written first, so that it is there even if the user has to interrupt the query.
    forM_ (dumpFolder flags) $ \folder -> do
      number <- modifyIORef' count succ >> readIORef count
      createDirectoryIfMissing True folder
      withFile (folder </> printf "%s-%04d" moduleName number <.> "tyeq") WriteMode $ \file ->
        hSetEncoding file utf8 >> dump context query >>= hPutStr file
    either refused Just <$> try (solve context query)
  where
    refused :: TyeqError -> Maybe Answer
    refused _ = Nothing
