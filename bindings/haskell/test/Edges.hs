-- | Stale types, shared contexts, interruptions and odd text.
module Edges (edges) where

import Control.Concurrent
import Control.Exception (BlockedIndefinitelyOnMVar (..), evaluate, handle, throwIO, try)
import Control.Monad (forM, forM_, replicateM, void)
import Data.IORef (IORef, newIORef, readIORef, writeIORef)
import Numeric.Natural (Natural)
import System.IO.Unsafe (unsafePerformIO)
import System.Mem (getAllocationCounter, performMajorGC)
import System.Timeout (timeout)
import Test.Hspec

import Tyeq
import Tyeq.Inference
import Tyeq.Inspect

edges :: Spec
edges = around withContext (staleness >> sharing >> interruptions >> slowness >> oddities >> text)

one :: Type
one = Number 1

refused :: ErrorKind -> IO a -> Expectation
refused kind action = action `shouldThrow` (== kind) . errorKind

-- | One handle of each sort. Two sets made from the same state have the same numbers.
data Declared = Declared Type Type Family EquationId

declare :: Context -> IO Declared
declare cx = do
  (c, x, f) <- (,,) <$> constructor cx "C" <*> flexible cx "x" <*> family cx "F" 0
  Declared c x f <$> addInstance cx (Call f [] ~~ c)

allRefused, allGood :: Context -> Declared -> Expectation
allRefused cx (Declared c x f e) = mapM_ (refused BadHandle)
  [ void (solve cx ([] |- [List c ~~ one])), void (reduce cx [] (Call f [])), void (assume cx (x ~~ one))
  , void (solve cx (Query [] [implication [] [x] ([] |- [])])), void (showType cx c), void (level cx x)
  , injective cx f [], trustFamily cx f, void (closeFamily cx f []), computeFamily cx f (const Nothing)
  , void (familyOperation cx f), retractFamily cx f, retract cx [e], setSymbolTag cx c 1, void (familyTag cx f)
  ]
allGood cx (Declared c x f e) = do
  answer <- solve cx ([] |- [x ~~ Call f []])
  substitute answer x `shouldBe` c
  refutation <- solve cx ([] |- [Call f [] ~~ one])
  map fst (concatMap causes (conflicts refutation)) `shouldContain` [FromEquation e]

staleness :: SpecWith Context
staleness = describe "a handle" $ do
  it "from a region that has ended is refused, and equals nothing new" $ \cx -> do
    early <- declare cx
    gone@(Declared c _ f e) <- withRegion cx (declare cx)
    late@(Declared d _ g h) <- declare cx
    allRefused cx gone
    (c == d, f == g, e == h) `shouldBe` (False, False, False)
    mapM_ (allGood cx) [early, late]

  it "lasts as long as its own region" $ \cx -> do
    outer <- withRegion cx $ do
      outer <- declare cx
      inner <- withRegion cx (declare cx <* allGood cx outer)
      outer <$ (declare cx >> allRefused cx inner >> allGood cx outer)
    declare cx >> allRefused cx outer

  it "from an unrelated context is refused" $ \cx ->
    declare cx >> withContext declare >>= allRefused cx

  it "holds in a fork just if it was made before" $ \cx -> do
    (early, copy) <- withRegion cx ((,) <$> declare cx <*> fork cx)
    allGood copy early
    second <- fork copy
    [mine, theirs] <- mapM declare [copy, second]
    allGood second early >> allRefused second mine >> allRefused copy theirs

  it "that the library made lasts, wherever it was first seen" $ \cx -> do
    atMost <- operation cx OpAtMost
    Just true <- withRegion cx (reduced <$> reduce cx [] (Call atMost [one, one]))
    outcome cx OutcomeTrue `shouldReturn` true
    showType cx true `shouldReturn` "True"

  it "is refused from a computed family's function" $ \cx -> do
    gone <- withRegion cx (constructor cx "Bool")
    f <- constructor cx "Char" >> family cx "F" 0
    computeFamily cx f (const (Just gone))
    refused BadHandle (reduce cx [] (Call f []))

-- | Starts a thread, and gives a way to wait for its result.
start :: IO a -> IO (IO a)
start action = do
  result <- newEmptyMVar
  (takeMVar result >>= either throwIO pure) <$ forkFinally action (putMVar result)

sharing :: SpecWith Context
sharing = describe "threads that share a context" $ do
  it "wait for a scope or region to end" $ \cx -> forM_ [withScope cx, withRegion cx] $ \within -> do
    a <- rigid cx "a"
    (inside, leave) <- (,) <$> newEmptyMVar <*> newEmptyMVar
    first <- start (within (assume cx (a ~~ one) >> putMVar inside () >> takeMVar leave))
    takeMVar inside
    timeout 20000 (verdict <$> solve cx ([] |- [a ~~ one])) `shouldReturn` Nothing
    second <- start (constructor cx "Bool")
    putMVar leave () >> first
    (bool, char) <- (,) <$> second <*> constructor cx "Char"
    mapM (fmap verdict . solve cx . ([] |-) . pure) [a ~~ one, bool ~~ char] `shouldReturn` [Stuck, Refuted]

  it "each see their own givens" $ \cx -> do
    a <- rigid cx "a"
    workers <- forM [1 .. 4] $ \n -> start . replicateM 100 . withRegion cx . withScope cx $ do
      b <- rigid cx "b" <* yield
      mapM_ (assume cx) [a ~~ b, b ~~ Number n] >> yield
      reduced <$> reduce cx [] a
    sequence workers `shouldReturn` [replicate 100 (Just (Number n)) | n <- [1 .. 4]]

  it "can be handed a scope in a fork" $ \cx -> withScope cx $ do
    a <- rigid cx "a"
    copy <- assume cx (a ~~ one) >> fork cx
    start (reduced <$> reduce copy [] a) >>= (`shouldReturn` Just one)

  it "are told when they wait for each other" $ \_ -> do
    told <- newEmptyMVar
    _ <- forkIO . handle (\BlockedIndefinitelyOnMVar -> pure ()) $ do
      cx <- newContext
      withScope cx $ do
        done <- newEmptyMVar
        _ <- forkIO (try (rigid cx "a") >>= putMVar told . either (Just . errorKind) (const Nothing) >> putMVar done ())
        takeMVar done
    let wait = performMajorGC >> timeout 10000 (readMVar told) >>= maybe wait pure
    timeout 20000000 wait `shouldReturn` Just (Just BadScope)

interruptions :: SpecWith Context
interruptions = describe "a timeout" . beforeWith spinning $ do
  it "stops a region that processes a runaway given" $ \(cx, spin) -> do
    a <- rigid cx "a"
    withScope cx $ do
      _ <- assume cx (spin ~~ List a)
      timeout 50000 (withRegion cx (pure ())) `shouldReturn` Nothing
    withRegion cx (verdict <$> solve cx ([] |- [a ~~ a])) `shouldReturn` Solved

  it "stops an expansion" $ \(cx, spin) -> do
    timeout 50000 (void (expandCompute cx spin one)) `shouldReturn` Nothing
    verdict <$> solve cx ([] |- [one ~~ one]) `shouldReturn` Solved
  where
    spinning :: Context -> IO (Context, Type)
    spinning cx = do
      setOptions cx defaultOptions {maxSteps = 0}
      f <- family cx "Spin" 1
      (cx, Call f [one]) <$ closeFamily cx f [Call f [one] ~~ Call f [Number 2], Call f [Number 2] ~~ Call f [one]]

slowness :: SpecWith Context
slowness = describe "a slow function" $ do
  it "is not called on and on after a timeout" $ \cx -> forM_ [0, 5000] $ \budget -> do
    setOptions cx defaultOptions {maxSteps = budget}
    (countdown, latest) <- counting cx
    let stops action = (timeout 20000 action `shouldReturn` Nothing) >> readIORef latest >>= (`shouldSatisfy` (> 2000))
    stops (void (reduce cx [] (countdown 4000)))
    a <- rigid cx "a"
    withScope cx (assume cx (countdown 4000 ~~ a) >> stops (withRegion cx (pure ())))

  it "gives its answer, and a proof that is checked" $ \cx -> do
    setOptions cx defaultOptions {checkProofs = True}
    (countdown, _) <- counting cx
    a <- rigid cx "a"
    verdict <$> solve cx ([] |- [countdown 20 ~~ one]) `shouldReturn` Solved
    forM_ [id, withRegion cx] $ \within -> withScope cx $ do
      _ <- assume cx (countdown 20 ~~ a)
      within (replicateM 2 (verdict <$> solve cx ([] |- [a ~~ one]))) `shouldReturn` [Solved, Solved]
  where
    -- A family that counts down to 1, and the number that it has reached.
    counting :: Context -> IO (Natural -> Type, IORef Natural)
    counting cx = do
      (f, latest) <- (,) <$> family cx "Down" 1 <*> newIORef 4000
      let countdown n = Call f [Number n]
          down [Number n] = unsafePerformIO $
            Just (if n > 1 then countdown (n - 1) else one) <$ (threadDelay 1000 >> writeIORef latest n)
          down _ = Nothing
      (countdown, latest) <$ computeFamily cx f down

oddities :: SpecWith Context
oddities = describe "an odd argument" $ do
  it "is no other tuple" $ \cx -> forM_ [-1, 1] $ \n ->
    refused BadArgument (solve cx ([] |- [BuiltIn (TupleCon n) ~~ Tuple []]))

  it "sets no option if it throws" $ \cx -> do
    (f, x) <- (,) <$> family cx "F" 0 <*> flexible cx "x"
    setOptions cx defaultOptions {infer = True, maxSteps = error "unset"} `shouldThrow` errorCall "unset"
    verdict <$> solve cx ([] |- [x ~~ Call f []]) `shouldReturn` Solved

text :: SpecWith Context
text = describe "text" $ do
  it "with a surrogate is refused" $ \cx -> forM_ ["a\xD800", "\xDCC3\xDCA9", "\xDFFF"] $ \name -> do
    refused BadArgument (constructor cx name)
    refused BadArgument (family cx name 0)
    refused BadArgument (solve cx ([] |- [Text name ~~ Text "\xE9"]))

  it "for a type takes work linear in its arguments" $ \cx -> do
    c <- constructor cx "C"
    t <- evaluate (apps c (replicate 20000 c))
    left <- getAllocationCounter
    length (show t) `shouldBe` 2003
    getAllocationCounter >>= (`shouldSatisfy` (< 20000 * 1000)) . (left -)

  it "for a built-in constructor fits its number of arguments" $ \_ ->
    [show (App one (apps (BuiltIn c) (replicate n one))) | c <- [ListCon, ArrowCon, TupleCon 2], n <- [1 .. 3]]
      `shouldBe` map ("1 " ++)
        ["[1]", "([1] 1)", "([1] 1 1)", "((->) 1)", "(1 -> 1)", "((1 -> 1) 1)", "((,) 1)", "(1, 1)", "((1, 1) 1)"]
