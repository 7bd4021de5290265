module Main (main) where

import Control.Concurrent
import Control.Exception (ErrorCall (..), try)
import Control.Monad (forM, forM_, replicateM)
import Data.IORef (mkWeakIORef, newIORef, readIORef)
import Data.List (sort, tails)
import qualified Data.Map as Map
import Data.Maybe (fromMaybe, isJust)
import System.Environment (getArgs)
import System.IO.Unsafe (unsafePerformIO)
import System.Mem (performMajorGC)
import System.Mem.Weak (deRefWeak)
import System.Timeout (timeout)
import Test.Hspec
import Test.Hspec.QuickCheck (prop)
import Test.Hspec.Runner
import Test.QuickCheck hiding (reason)

import Details
import Edges
import Programs
import Tyeq
import Tyeq.Inference

main :: IO ()
main = getArgs >>= fromMaybe (hspecWith defaultConfig {configQuickCheckSeed = Just 1} spec) . asProgram

spec :: Spec
spec = do
  around withContext answers
  around withContext robustness
  around withContext numbers
  around withContext computed
  around withContext polymorphism
  around withContext inference
  details
  edges
  programs
  properties

-- | @type instance Elem [e] = e@, with the tag 7.
declareElem :: Context -> IO (Type -> Type)
declareElem cx = do
  f <- family cx "Elem" 1
  e <- rigid cx "e"
  (\t -> Call f [t]) <$ addInstance cx (tagged 7 (Call f [List e] ~~ e))

one, two :: Type
one = Number 1
two = Number 2

leaves :: Coercion -> [Step]
leaves c = case step c of
  Sym d -> leaves d
  Trans d e -> leaves d ++ leaves e
  FamilyCong _ ds -> concatMap leaves ds
  other -> [other]

answers :: SpecWith Context
answers = describe "answers" $ do
  it "bind under a given, with a checked proof" $ \cx -> do
    setOptions cx defaultOptions {checkProofs = True}
    element <- declareElem cx
    (c, x) <- (,) <$> rigid cx "c" <*> flexible cx "x"
    answer <- solve cx ([tagged 5 (c ~~ List one)] |- [element c ~~ x])
    (verdict answer, substitute answer (x :-> c)) `shouldBe` (Solved, one :-> c)
    let used = concatMap (maybe [] leaves) (coercions answer)
    ([tag | Given _ tag <- used], [(tag, ts) | Axiom _ tag ts <- used]) `shouldBe` ([5], [(7, [one])])

  it "have compact proofs, which expand" $ \cx -> do
    setOptions cx defaultOptions {compactProofs = True, checkProofs = True}
    element <- declareElem cx
    let subject = element (element (List (List one)))
    answer <- reduce cx [] subject
    [(s, t) | Just c <- coercions answer, Compute s t <- leaves c] `shouldBe` [(subject, one)]
    full <- expandCompute cx subject one
    [ts | Axiom _ _ ts <- leaves full] `shouldBe` [[List one], [one]]
    expandCompute cx subject two `shouldThrow` (== BadProof) . errorKind

  it "say why a residual is stuck, and where" $ \cx -> do
    (a, r) <- (,) <$> rigid cx "a" <*> flexible cx "r"
    answer <- solve cx (Query [] [implication [] [] ([a ~~ one] |- [tagged 3 (r ~~ two)])])
    [(residualEquality s, residualWithin s, reason s, culprit s) | s <- residuals answer]
      `shouldBe` [(Equality r two 3, 1, Untouchable, r)]

  it "name the inputs of a refusal" $ \cx -> do
    x <- flexible cx "x"
    answer <- solve cx ([] |- zipWith tagged [10 ..] [x ~~ one, two ~~ two, x ~~ two])
    (verdict answer, map causes (conflicts answer)) `shouldBe` (Refuted, [[(FromWanted 0, 10), (FromWanted 2, 12)]])

  it "come from closed and injective families, reduce and normalise" $ \cx -> do
    (box, a, x) <- (,,) <$> family cx "Box" 1 <*> rigid cx "a" <*> flexible cx "x"
    injective cx box [0]
    _ <- closeFamily cx box [Call box [a] ~~ List a]
    Map.elems . bindings <$> solve cx ([] |- [Call box [x] ~~ List one]) `shouldReturn` [one]
    reduced <$> reduce cx [a ~~ two] (Call box [a]) `shouldReturn` Just (List two)
    length . normalWanteds <$> normalise cx ([] |- [List (Call box [a]) ~~ x]) `shouldReturn` 2
    dump cx ([] |- [Call box [x] ~~ a]) >>= (`shouldContain` "Box a = [a]")

robustness :: SpecWith Context
robustness = describe "a context" $ do
  it "throws a typed error, and goes on" $ \cx -> do
    f <- family cx "F" 1
    _ <- addInstance cx (tagged 1 (Call f [one] ~~ one))
    addInstance cx (tagged 2 (Call f [one] ~~ two)) `shouldThrow` \e -> (errorKind e, errorTags e) == (BadEquation, [2, 1])
    solve cx ([] |- [List (Call f []) ~~ one]) `shouldThrow` (== BadArity) . errorKind
    reduced <$> reduce cx [] (Call f [one]) `shouldReturn` Just one

  it "skips the checks of a trusted family" $ \cx -> do
    (f, k, a) <- (,,) <$> family cx "Id" 2 <*> rigid cx "k" <*> rigid cx "a"
    injective cx f [0, 1]
    addInstance cx (Call f [k, a] ~~ a) `shouldThrow` (== BadEquation) . errorKind
    trustFamily cx f
    _ <- addInstance cx (Call f [k, a] ~~ a)
    reduced <$> reduce cx [] (Call f [one, two]) `shouldReturn` Just two

  it "pops a scope when its action throws" $ \cx -> do
    a <- rigid cx "a"
    withScope cx (assume cx (a ~~ one) >> fail "stop") `shouldThrow` anyIOException
    verdict <$> solve cx ([] |- [a ~~ one]) `shouldReturn` Stuck

  it "refuses work once it is closed" $ \cx -> do
    closeContext cx
    rigid cx "a" `shouldThrow` (== BadArgument) . errorKind

  it "keeps sharing both ways" $ \cx -> do
    (a, x, y) <- (,,) <$> rigid cx "a" <*> flexible cx "x" <*> flexible cx "y"
    let doubled t = iterate (\half -> Tuple [half, half]) t !! 2000
    answer <- solve cx ([] |- [y ~~ doubled x, x ~~ a])
    map (substitute answer) [y, doubled x] `shouldBe` [doubled a, doubled a]
    length (show (doubled a)) `shouldBe` 2003
    showType cx (doubled a) >>= (`shouldSatisfy` (< 100000)) . length

  it "stops a runaway solve at a timeout, and at its budget" $ \cx -> do
    (spin, a) <- (,) <$> family cx "Spin" 1 <*> rigid cx "a"
    _ <- addInstance cx (Call spin [a] ~~ Call spin [a])
    let runaway = verdict <$> solve cx ([] |- [Call spin [one] ~~ two])
    setOptions cx defaultOptions {maxSteps = 0}
    timeout 50000 runaway `shouldReturn` Nothing
    setOptions cx defaultOptions {maxSteps = 100000}
    runaway `shouldReturn` Limited Steps (Just spin)

  it "serves many threads, shared or forked" $ \cx -> do
    element <- declareElem cx
    results <- forM [1 .. 8] $ \n -> do
      result <- newEmptyMVar
      own <- if even n then fork cx else pure cx
      result <$ forkFinally (replicateM 200 (reduced <$> reduce own [] (element (List (Number n))))) (putMVar result)
    outcomes <- mapM takeMVar results
    [done | Right done <- outcomes] `shouldBe` [replicate 200 (Just (Number n)) | n <- [1 .. 8]]

binary :: Context -> Operation -> IO (Type -> Type -> Type)
binary cx which = (\f a b -> Call f [a, b]) <$> operation cx which

numbers :: SpecWith Context
numbers = describe "built-in families" $ do
  it "are named, and shown infix" $ \cx -> do
    families <- mapM (operation cx) [minBound ..]
    unwords (map familyName families) `shouldBe` "+ * ^ Max Min - Div Mod Log2 <=? CmpNat CmpSymbol AppendSymbol"
    mapM (familyOperation cx) families `shouldReturn` map Just [minBound ..]
    (family cx "F" 1 >>= familyOperation cx) `shouldReturn` Nothing
    [plus, times] <- mapM (binary cx) [OpAdd, OpMultiply]
    let t = List (times (plus one two) two `plus` plus one one :-> one)
    showType cx t `shouldReturn` show t

  it "bind, with a certificate" $ \cx -> do
    setOptions cx defaultOptions {checkProofs = True}
    (plus, n, x) <- (,,) <$> binary cx OpAdd <*> rigid cx "n" <*> flexible cx "x"
    answer <- solve cx ([] |- [plus x two ~~ Number 5, plus n one ~~ plus one n])
    (verdict answer, substitute answer x) `shouldBe` (Solved, Number 3)
    let linesOf c = [(law, ts) : concatMap (concat . linesOf) cs | ByLaw law cs ts <- leaves c]
    concatMap (maybe [] (concat . linesOf)) (coercions answer) `shouldContain` [("add", [plus n one])]

  it "give the chosen outcomes, reasons and conflicts" $ \cx -> do
    chosen <- mapM (constructor cx) ["Yes", "No", "Below", "Same", "Above"]
    setOutcomes cx (const one) `shouldThrow` (== BadHandle) . errorKind
    setOutcomes cx ((chosen !!) . fromEnum)
    mapM (outcome cx) [minBound ..] `shouldReturn` chosen
    [plus, minus, atMost] <- mapM (binary cx) [OpAdd, OpSubtract, OpAtMost]
    n <- rigid cx "n"
    fmap show . reduced <$> reduce cx [] (atMost two one) `shouldReturn` Just "No"
    map reason . residuals <$> solve cx ([] |- [plus (minus n one) one ~~ n]) `shouldReturn` [Undefined]
    map isArithmetic . conflicts <$> solve cx ([] |- [plus n two ~~ one]) `shouldReturn` [True]

-- | A family that doubles a number, and throws on a string.
declareDouble :: Context -> IO (Type -> Type)
declareDouble cx = do
  f <- family cx "Double" 1
  (\t -> Call f [t]) <$ computeFamily cx f double
  where
    double [Number n] = Just (Number (2 * n))
    double [Text text] = Just (List (errorWithoutStackTrace text))
    double _ = Nothing

-- | Declares a computed family, and gives a way to see whether its closure is still held.
declareWatched :: Context -> IO (IO Bool)
declareWatched cx = do
  (f, cell) <- (,) <$> family cx "Watched" 1 <*> newIORef one
  weak <- mkWeakIORef cell (pure ())
  computeFamily cx f (\ts -> unsafePerformIO (Just . Tuple . (: ts) <$> readIORef cell))
  pure (replicateM 4 (performMajorGC >> threadDelay 5000) *> (isJust <$> deRefWeak weak))

computed :: SpecWith Context
computed = describe "a computed family" $ do
  it "waits for its argument, and leaves a checked step" $ \cx -> do
    setOptions cx defaultOptions {checkProofs = True}
    (double, x) <- (,) <$> declareDouble cx <*> flexible cx "x"
    verdict <$> solve cx ([] |- [double x ~~ two]) `shouldReturn` Stuck
    answer <- solve cx ([] |- [double x ~~ two, x ~~ one])
    [(s, t) | Just c <- coercions answer, Evaluate s t <- leaves c] `shouldBe` [(double one, two)]

  it "throws its own exception, and the context goes on" $ \cx -> do
    (double, a) <- (,) <$> declareDouble cx <*> rigid cx "a"
    reduce cx [] (double (Text "no")) `shouldThrow` errorCall "no"
    withScope cx $ do
      _ <- assume cx (double (Text "given") ~~ a)
      withRegion cx (reduce cx [] a `shouldThrow` errorCall "given")
    reduced <$> reduce cx [] (double one) `shouldReturn` Just two

  it "has a result that is no type refused" $ \cx -> do
    f <- family cx "F" 0
    computeFamily cx f (const (Just (Call f [one])))
    reduce cx [] (Call f []) `shouldThrow` (== BadArity) . errorKind
    computeFamily cx f (const Nothing) `shouldThrow` (== BadEquation) . errorKind

  it "throws to the fork that asked" $ \cx -> do
    double <- declareDouble cx
    results <- forM ["a", "b", "c", "d"] $ \name -> do
      (own, result) <- (,) <$> fork cx <*> newEmptyMVar
      let attempt = try (verdict <$> reduce own [] (double (Text name)))
      (name, result) <$ forkIO (replicateM 200 attempt >>= putMVar result)
    forM_ results $ \(name, result) -> takeMVar result `shouldReturn` replicate 200 (Left (ErrorCall name))

  it "is stopped by a timeout" $ \cx -> do
    spin <- family cx "Spin" 1
    computeFamily cx spin (\ts -> Just (Call spin [Number (n + 1) | Number n <- ts]))
    setOptions cx defaultOptions {maxSteps = 0}
    timeout 50000 (verdict <$> reduce cx [] (Call spin [one])) `shouldReturn` Nothing

  it "is let go with its region, its last fork, or its unreachable context" $ \cx -> do
    (isHeld, copy) <- withRegion cx ((,) <$> declareWatched cx <*> fork cx)
    isHeld `shouldReturn` True
    closeContext copy
    isHeld `shouldReturn` False
    isHeldByNone <- newContext >>= declareWatched
    isHeldByNone `shouldReturn` False

polymorphism :: SpecWith Context
polymorphism = describe "a forall type" $ do
  it "forgets its variables' names, and opens" $ \cx -> do
    [a, b] <- mapM (rigid cx) ["a", "b"]
    t <- quantify cx [a, b] (a :-> b)
    (t, show (List t :-> t)) `shouldBe` (Forall (Forall (Bound 1 :-> Bound 0)), "[forall t1. forall t2. t1 -> t2] -> (forall t1. forall t2. t1 -> t2)")
    quantify cx [b, a] (b :-> a) `shouldReturn` t
    open cx t one `shouldReturn` Forall (one :-> Bound 0)
    open cx one one `shouldThrow` (== BadHandle) . errorKind
    forM_ [Bound 0, Forall (Bound 1), Forall (Bound (-1))] $ \loose ->
      reduce cx [] loose `shouldThrow` (== BadHandle) . errorKind

  it "is solved under its binder, with a checked proof" $ \cx -> do
    setOptions cx defaultOptions {checkProofs = True}
    (element, x) <- (,) <$> declareElem cx <*> flexible cx "x"
    answer <- solve cx ([] |- [Forall (element (List (Bound 0)) :-> x) ~~ Forall (Bound 0 :-> one)])
    (verdict answer, substitute answer (Forall x)) `shouldBe` (Solved, Forall one)
    [() | Just c <- coercions answer, ForallCong _ <- leaves c] `shouldBe` [()]

  it "is a value only when impredicative, and lets no variable out" $ \cx -> do
    x <- flexible cx "x"
    let reasons wanted = map reason . residuals <$> solve cx ([] |- [wanted])
    reasons (x ~~ Forall (Bound 0)) `shouldReturn` [HoldsForall]
    setOptions cx defaultOptions {impredicative = True}
    reasons (x ~~ Forall (Bound 0)) `shouldReturn` []
    reasons (Forall x ~~ Forall (Bound 0)) `shouldReturn` [Escape]
    element <- declareElem cx
    reasons (Forall (element (Bound 0)) ~~ Forall (Bound 0)) `shouldReturn` [ForallBodies]

  it "keeps its sharing, and outlives its region" $ \cx -> do
    let t = iterate (\half -> Tuple [Forall (List half), Forall (Bound 0 :-> half)]) one !! 60
    Just normal <- withRegion cx (reduced <$> reduce cx [] t)
    reduced <$> reduce cx [] normal `shouldReturn` Just t

  it "passes through a computed family, whole or in part" $ \cx -> do
    [wrap, build] <- mapM (\name -> family cx name 1) ["Wrap", "Build"]
    computeFamily cx wrap (Just . List . Tuple)
    computeFamily cx build (Just . Forall . Tuple)
    reduced <$> reduce cx [] (Call wrap [Forall (Bound 0)]) `shouldReturn` Just (List (Forall (Bound 0)))
    reduced <$> reduce cx [] (Forall (Call wrap [Bound 0])) `shouldReturn` Just (Forall (List (Bound 0)))
    reduce cx [] (Call build [one]) `shouldThrow` (== BadFunction) . errorKind

inference :: SpecWith Context
inference = describe "inference" $ do
  it "reports every error, and every site" $ \cx -> do
    setOptions cx defaultOptions {recover = True, checkProofs = True}
    (a, x) <- (,) <$> rigid cx "a" <*> flexible cx "x"
    answer <- solve cx ([] |- [x ~~ one, x ~~ two, a ~~ one, one ~~ two, List a ~~ List one])
    (verdict answer, substitute answer x) `shouldBe` (Refuted, one)
    (map conflictWanted (conflicts answer), map residualSites (residuals answer)) `shouldBe` ([Just 1, Just 3], [[2, 4]])

  it "abandons a wanted only when the whole budget is spent" $ \cx -> do
    (down, spin, a) <- (,,) <$> family cx "Down" 1 <*> family cx "Spin" 0 <*> rigid cx "a"
    _ <- closeFamily cx down [Call down [List a] ~~ Call down [a], Call down [one] ~~ one]
    _ <- addInstance cx (Call spin [] ~~ Call spin [])
    setOptions cx defaultOptions {recover = True, maxSteps = 100000}
    let long = Call down [iterate List one !! 30000] ~~ one
    abandoned <$> solve cx ([] |- [one ~~ two, long]) `shouldReturn` []
    abandoned <$> solve cx ([] |- [one ~~ one, Call spin [] ~~ one]) `shouldReturn` [1]

  it "keeps bindings and lowers levels until the scope ends" $ \cx -> do
    [x, y, z] <- mapM (uncurry (flexibleAt cx)) [("x", 1), ("y", 2), ("z", 2)]
    withScope cx $ do
      verdict <$> solveAndKeep cx ([] |- [x ~~ List y]) `shouldReturn` Solved
      (,) <$> resolve cx x <*> level cx y `shouldReturn` (List y, 1)
      generalisable cx 1 (x :-> z) `shouldReturn` [z]
      verdict <$> solve cx ([] |- [x ~~ one]) `shouldReturn` Refuted
    (,) <$> resolve cx x <*> level cx y `shouldReturn` (x, 2)
    generalisable cx 0 (Tuple [z, x, y, z]) `shouldReturn` [z, x, y]
    level cx one `shouldThrow` (== BadHandle) . errorKind

  it "matches a class instance's head" $ \cx -> do
    setOptions cx defaultOptions {checkProofs = True}
    (element, a, c, x) <- (,,,) <$> declareElem cx <*> rigid cx "a" <*> rigid cx "c" <*> flexible cx "x"
    (found, answer) <- match cx [c ~~ List (List x)] (List a) (element c)
    (found, reduced answer, substitute answer (a :-> c)) `shouldBe` (Matched, Just (List x), x :-> c)
    map (fmap verdict) <$> mapM (match cx [] (List a)) [one, x] `shouldReturn` [(Apart, Reduced), (Undecided, Reduced)]
    fmap verdict <$> match cx [one ~~ two] (List a) one `shouldReturn` (Undecided, Inaccessible)
    match cx [] x one `shouldThrow` (== BadEquation) . errorKind

  it "retracts instances, and closed families whole" $ \cx -> do
    f <- family cx "F" 0
    let value = reduced <$> reduce cx [] (Call f [])
    first <- addInstance cx (Call f [] ~~ one)
    value `shouldReturn` Just one
    retract cx [first]
    equations <- closeFamily cx f [Call f [] ~~ two]
    retract cx equations `shouldThrow` (== BadEquation) . errorKind
    value `shouldReturn` Just two
    retractFamily cx f
    value `shouldReturn` Just (Call f [])

-- | A type with no declared symbols.
newtype Closed = Closed Type deriving (Show)

instance Arbitrary Closed where
  arbitrary = Closed <$> sized go
    where
      go n
        | n < 2 = oneof [Number . (^ (15 :: Int)) <$> arbitrarySizedNatural, Text . getPrintableString <$> arbitrary, pure (Tuple [])]
        | otherwise = oneof [List <$> go (n - 1), (:->) <$> half <*> half, App <$> half <*> half, Forall . App (Bound 0) <$> half, Tuple <$> vectorOf 3 (go (n `div` 3))]
        where
          half = go (n `div` 2)

properties :: Spec
properties = describe "any types" $ do
  prop "cross the boundary unchanged" $ \(Closed t) -> ioProperty . withContext $ \cx ->
    (=== Just t) . reduced <$> reduce cx [] t
  prop "are totally ordered" $ \(Closed s) (Closed t) (Closed u) ->
    let sorted = sort [s, t, u, List s, List t]
     in compare s t === compare EQ (compare t s) .&&. and [a <= b | a : later <- tails sorted, b <- later]
  prop "with no variables are solved just if they are equal" $ \(Closed s) (Closed t) same ->
    let other = if same then s else t
     in ioProperty . withContext $ \cx ->
          (=== if s == other then Solved else Refuted) . verdict <$> solve cx ([] |- [s ~~ other])
