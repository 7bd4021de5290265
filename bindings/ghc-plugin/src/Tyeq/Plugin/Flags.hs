-- | The plugin's options.
module Tyeq.Plugin.Flags (Flags (..), parseFlags) where

import Control.Monad (foldM)
import Data.Char (isDigit)

import Tyeq

data Flags = Flags
  { budgets :: Options
  , -- | Where to write each query.
    dumpFolder :: Maybe FilePath
  , -- | Whether a variable may be given a value that fits, where that is not the only one.
    guesses :: Bool
  }

-- | The last of two settings of one option counts. An option that cannot be read gives a message.
parseFlags :: [String] -> Either String Flags
parseFlags = foldM set (Flags defaultOptions {maxSteps = 1000000, maxMemory = 1024 * mebibyte} Nothing False)
  where
    mebibyte = 1024 * 1024

    set :: Flags -> String -> Either String Flags
    set flags argument = case break (== '=') argument of
      ("max-steps", '=' : text) | Just n <- number 18 text -> Right flags {budgets = (budgets flags) {maxSteps = n}}
      ("max-memory", '=' : text) | Just n <- number 12 text -> Right flags {budgets = (budgets flags) {maxMemory = n * mebibyte}}
      ("unfold", '=' : text) | Just n <- number 9 text -> Right flags {budgets = (budgets flags) {unfold = n}}
      ("dump", '=' : folder@(_ : _)) -> Right flags {dumpFolder = Just folder}
      ("guess", "") -> Right flags {guesses = True}
      ("allow-negated-numbers", "") ->
        Left "Tyeq.Plugin has no allow-negated-numbers, which proves false things. Add a constraint such as 1 <= n."
      _ -> Left ("Tyeq.Plugin cannot read " ++ show argument ++ ". It takes max-steps=N, max-memory=MIB, unfold=N, dump=FOLDER and guess.")

-- | A number of at most so many digits.
number :: Num a => Int -> String -> Maybe a
number most text
  | not (null text) && all isDigit text && length text <= most = Just (fromInteger (read text))
  | otherwise = Nothing
