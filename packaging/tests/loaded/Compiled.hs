{-# LANGUAGE TemplateHaskell #-}
{-# OPTIONS_GHC -fplugin=Loaded #-}

-- | Compiling this runs tyeq as a plugin, and in a splice.
module Main (main) where

import Language.Haskell.TH (runIO, stringE)

import Loaded (ask)

main :: IO ()
main = putStrLn $(runIO ask >>= stringE)
