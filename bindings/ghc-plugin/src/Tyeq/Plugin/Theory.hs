-- | Gives tyeq the equations of the families that constraints have reached, each once for a module.
--
-- GHC has checked them, with more knowledge of kinds than tyeq has, so they are trusted. One that tyeq
-- cannot state is left out, and in a closed family so are those after it. That only leaves more stuck.
--
-- An instance waits until the constructors that head its patterns have been met, since it cannot apply
-- before. So a constraint that reaches @Rep@ does not pay for the hundreds of types that derive @Generic@.
module Tyeq.Plugin.Theory (catchUp) where

import Control.Exception (try)
import Control.Monad (forM_, void, when, zipWithM)
import Data.IORef
import qualified Data.IntSet as IntSet
import qualified Data.Map.Strict as Map
import Data.Maybe (listToMaybe)

import Tyeq
import qualified Tyeq.Plugin.Ghc as Ghc
import Tyeq.Plugin.Symbols
import Tyeq.Plugin.Translate

-- | An open family may have gained instances since the last time, and any equation may reach new
-- families and constructors.
catchUp :: Symbols -> Ghc.Instances -> IO ()
catchUp symbols instances = do
  new <- takeNewFamilies symbols
  mapM_ (trustFamily cx . snd) new
  open <- Map.toList <$> readIORef (openFamilies symbols)
  grown <- mapM define ([(f, (con, IntSet.empty)) | (con, f) <- new] ++ open)
  when (or grown) (catchUp symbols instances)
  where
    cx = context symbols

    -- Whether the family gained an equation.
    define :: (Family, (Ghc.TyCon, IntSet.IntSet)) -> IO Bool
    define (f, (con, seen)) = case Ghc.definition instances con of
      Ghc.Closed equations -> True <$ (zipWithM (equation f) [0 ..] equations >>= close f)
      Ghc.Open equations -> do
        isMet <- constructorsMet symbols
        let new = [found | (heads, found) <- equations, all isMet heads, fst found `IntSet.notMember` seen]
        forM_ new $ \(_, found) -> equation f 0 found >>= void . refusal . addInstance cx
        modifyIORef' (openFamilies symbols) (Map.insert f (con, seen <> IntSet.fromList (map fst new)))
        pure (not (null new))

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
