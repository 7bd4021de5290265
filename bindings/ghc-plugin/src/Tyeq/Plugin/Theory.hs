-- | Gives tyeq the equations of the families that constraints have reached, each once for a module.
--
-- GHC has checked them, with more knowledge of kinds than tyeq has, so they are trusted. One that tyeq
-- cannot state is left out, and in a closed family so are those after it. That only leaves more stuck.
module Tyeq.Plugin.Theory (catchUp) where

import Control.Exception (try)
import Control.Monad (forM_, unless, void, when, zipWithM)
import Data.IORef
import qualified Data.IntSet as IntSet
import qualified Data.Map.Strict as Map
import Data.Maybe (listToMaybe)

import Tyeq
import qualified Tyeq.Plugin.Ghc as Ghc
import Tyeq.Plugin.Symbols
import Tyeq.Plugin.Translate

-- | An open family may have gained instances since the last time, and any equation may reach new families.
catchUp :: Symbols -> Ghc.Instances -> IO ()
catchUp symbols instances = do
  readIORef (openFamilies symbols) >>= mapM_ (\(f, (con, seen)) -> define seen (con, f)) . Map.toList
  defineNew
  where
    cx = context symbols

    defineNew :: IO ()
    defineNew = do
      new <- takeNewFamilies symbols
      forM_ new $ \entry -> trustFamily cx (snd entry) >> define IntSet.empty entry
      unless (null new) defineNew

    define :: IntSet.IntSet -> (Ghc.TyCon, Family) -> IO ()
    define seen (con, f) = case Ghc.definition instances con of
      Ghc.Closed equations -> zipWithM (equation f) [0 ..] equations >>= close f
      Ghc.Open equations -> do
        let new = filter ((`IntSet.notMember` seen) . fst) equations
        forM_ new $ \(_, found) -> equation f 0 found >>= void . refusal . addInstance cx
        when (IntSet.null seen || not (null new)) $
          modifyIORef' (openFamilies symbols) (Map.insert f (con, seen <> IntSet.fromList (map fst new)))

    equation :: Family -> Tag -> Ghc.Equation -> IO Equality
    equation f tag (Ghc.Equation patterns right) = do
      left <- Call f <$> mapM (translate symbols InPattern) patterns
      tagged tag . (left ~~) <$> translate symbols InResult right

    close :: Family -> [Equality] -> IO ()
    close f equations = do
      refused <- refusal (closeFamily cx f equations)
      forM_ (refused >>= listToMaybe . errorTags) $ \place -> close f (take (fromIntegral place) equations)

refusal :: IO a -> IO (Maybe TyeqError)
refusal action = either Just (const Nothing) <$> try action
