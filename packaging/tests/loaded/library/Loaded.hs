-- | A library that calls tyeq from inside GHC.
module Loaded (plugin, ask) where

import GHC.Plugins (Plugin (parsedResultAction), defaultPlugin, liftIO)

import Tyeq

ask :: IO String
ask = withContext $ \cx -> show . verdict <$> solve cx ([] |- [Number 1 ~~ Number 1])

plugin :: Plugin
plugin = defaultPlugin {parsedResultAction = \_ _ parsed -> parsed <$ liftIO ask}
