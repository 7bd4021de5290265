-- | The package against a later library, which @later.c@ pretends to be.
module Main (main) where

import Data.List (nub)
import Data.Word (Word32)
import Test.Hspec

import Tyeq
import qualified Tyeq.Inspect as Inspect
import qualified Tyeq.Raw as Raw

foreign import ccall "pretend" pretend :: Word32 -> Word32 -> IO ()

-- | This compiles only while "Tyeq" leaves these names free.
data Own = UnknownError | UnknownVerdict | UnknownLimit | UnknownReason | UnknownInput | UnknownStep
  deriving (Eq, Show)

-- | These compile without a warning only while a match need not name the unknowns.
isFinal :: Verdict -> Bool
isFinal found = case found of
  Solved -> True
  Stuck -> False
  Refuted -> True
  Inaccessible -> True
  Limited Steps _ -> False
  Limited Memory _ -> False
  Limited Cancelled _ -> False
  Reduced -> True
  Normal -> True

main :: IO ()
main = hspec . before_ (pretend 0 0) . around withContext . describe "a code from a later library" $ do
  it "is an unknown reason, step, rule or input" $ \cx -> do
    setOptions cx defaultOptions {evidence = True, Inspect.tracing = True}
    a <- rigid cx "a"
    stuck <- solve cx ([] |- [a ~~ Number 1])
    map reason (residuals stuck) `shouldBe` [Inspect.UnknownReason]
    [show (step c) | Just c <- coercions stuck] `shouldBe` [show Inspect.UnknownStep]
    refuted <- solve cx ([a ~~ Number 2] |- [a ~~ Number 1])
    nub (map fst (concatMap causes (conflicts refuted))) `shouldBe` [Inspect.UnknownInput]
    nub [rule | (rule, _, _) <- Inspect.firings refuted] `shouldBe` [Inspect.UnknownRule]

  it "is an unknown verdict or limit" $ \cx -> do
    let given code = pretend code 0 >> verdict <$> solve cx ([] |- [])
    mapM given [1000, Raw.TYEQ_LIMIT] `shouldReturn` [Inspect.UnknownVerdict, Limited Inspect.UnknownLimit Nothing]

  it "is an unknown error, as is an unknown form of type" $ \cx -> do
    family cx "F" 100000 `shouldThrow` (== Inspect.UnknownError) . errorKind
    pretend 0 1000
    reduce cx [] (Number 1) `shouldThrow` (== Inspect.UnknownError) . errorKind

  it "takes no name from a host, and needs no new case" $ \_ -> do
    length (nub [UnknownError, UnknownVerdict, UnknownLimit, UnknownReason, UnknownInput, UnknownStep]) `shouldBe` 6
    isFinal Solved `shouldBe` True
