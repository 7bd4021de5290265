-- | What "Tyeq.Inspect" adds.
module Details (details) where

import Test.Hspec

import Tyeq
import Tyeq.Inspect

one :: Type
one = Number 1

details :: Spec
details = around withContext . describe "a closer look" $ do
  it "finds promoted variables, which leave their binder in the residual query" $ \cx -> do
    [x, y, z] <- mapM (flexible cx) ["x", "y", "z"]
    a <- rigid cx "a"
    answer <- solve cx (Query [] [implication [] [x] (Query [] [implication [] [y, z] ([] |- [x ~~ List y, a ~~ one])])])
    promoted answer `shouldBe` [(y, 1)]
    residualQuery answer `shouldBe` Query [] [implication [] [y] (Query [] [implication [] [z] ([] |- [a ~~ one])])]

  it "gives a query for the residuals, each where it stood" $ \cx -> do
    [a, b, k] <- mapM (rigid cx) ["a", "b", "k"]
    x <- flexible cx "x"
    let solved = implication [] [] (Query [] [implication [] [] ([] |- [a ~~ a])])
        stuck given = Under (Implication [k] [] ([tagged 4 given] |- [tagged 5 (a ~~ one)]) 6)
    answer <- solve cx (Query [] [solved, stuck (k ~~ x), Want (x ~~ one), Want (tagged 7 (b ~~ one))])
    let rest = residualQuery answer
    rest `shouldBe` Query [] [Want (tagged 7 (b ~~ one)), stuck (k ~~ one)]
    verdict <$> solve cx rest {givens = [a ~~ one, b ~~ one]} `shouldReturn` Solved

  it "traces only when asked" $ \cx -> do
    f <- family cx "F" 0
    _ <- addInstance cx (Call f [] ~~ one)
    x <- flexible cx "x"
    let fired = firings <$> solve cx ([] |- [Call f [] ~~ x])
    fired `shouldReturn` []
    setOptions cx defaultOptions {tracing = True}
    fired >>= (`shouldContain` [(RuleTop, Call f [], one)])

  it "keeps tags on symbols and families" $ \cx -> do
    symbols <- mapM (\make -> make cx "s") [constructor, rigid, flexible]
    f <- family cx "F" 0
    mapM (symbolTag cx) symbols `shouldReturn` [0, 0, 0]
    mapM_ (uncurry (setSymbolTag cx)) (zip symbols [1, 2, maxBound]) >> setFamilyTag cx f 4
    (,) <$> mapM (symbolTag cx) symbols <*> familyTag cx f `shouldReturn` ([1, 2, maxBound], 4)
    setSymbolTag cx (Tuple []) 1 `shouldThrow` (== BadHandle) . errorKind

  it "orders types as graphs" $ \_ -> do
    let doubled t = iterate (\half -> Tuple [half, half]) t !! 2000
    [compare (Tuple [doubled one, Number 2]) (Tuple [doubled (Number 1), Number n]) | n <- [1 .. 3]] `shouldBe` [GT, EQ, LT]
