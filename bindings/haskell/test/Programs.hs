-- | Tests that need a process of their own. Each runs this program again, with its name as the argument.
module Programs (programs, asProgram) where

import Control.Concurrent
import Control.Monad (forM_, replicateM_, unless, void)
import System.Environment (getExecutablePath)
import System.Exit (ExitCode (..))
import System.IO.Unsafe (unsafePerformIO)
import System.Info (os)
import System.Process (readProcessWithExitCode)
import Test.Hspec

import Tyeq

asProgram :: [String] -> Maybe (IO ())
asProgram ["exit-while-solving"] = Just exitWhileSolving
asProgram ["exit-while-computing"] = Just exitWhileComputing
asProgram ["drop-forks"] = Just (withContext (\cx -> fill cx >> replicateM_ 300 (fork cx)) >> printPeak)
asProgram ["drop-contexts"] = Just (replicateM_ 150 (newContext >>= fill) >> printPeak)
asProgram _ = Nothing

-- | @in_use.c@ aborts if this frees what the other thread is using.
exitWhileSolving :: IO ()
exitWhileSolving = do
  cx <- newContext
  setOptions cx defaultOptions {maxSteps = 0, maxMemory = 1000000000}
  f <- family cx "F" 1
  a <- rigid cx "a"
  _ <- addInstance cx (Call f [a] ~~ Call f [List a])
  _ <- forkIO (void (reduce cx [] (Call f [Number 0])))
  threadDelay 100000

-- | One thread is inside a function when this returns, and another is in and out of one.
exitWhileComputing :: IO ()
exitWhileComputing = do
  forM_ [threadDelay 60000000, pure ()] $ \linger -> do
    (cx, called) <- (,) <$> newContext <*> newEmptyMVar
    setOptions cx defaultOptions {maxSteps = 0}
    f <- family cx "F" 1
    computeFamily cx f $ \arguments ->
      unsafePerformIO (Just (Call f [Number (n + 1) | Number n <- arguments]) <$ tryPutMVar called () <* linger)
    forkIO (void (reduce cx [] (Call f [Number 0]))) >> takeMVar called
  putStr "done"

-- | Puts four megabytes in a context, with little work for Haskell's collector.
fill :: Context -> IO ()
fill cx = replicateM_ 40 (constructor cx name)

name :: String
name = replicate 100000 'n'

printPeak :: IO ()
printPeak = readFile "/proc/self/status" >>= \status -> putStr (concat [n | ["VmHWM:", n, "kB"] <- map words (lines status)])

run :: String -> IO (ExitCode, String, String)
run which = getExecutablePath >>= \self -> readProcessWithExitCode self [which] ""

programs :: Spec
programs = describe "a program" $ do
  it "may end while another thread solves" $
    replicateM_ 3 (run "exit-while-solving" `shouldReturn` (ExitSuccess, "", ""))

  it "may end while another thread is in a computed family's function" . replicateM_ 3 $ do
    (code, printed, _) <- run "exit-while-computing"
    (code, printed) `shouldBe` (ExitSuccess, "done")

  forM_ ["drop-forks", "drop-contexts"] $ \which -> it ("stays small: " ++ which) $ do
    unless (os == "linux") (pendingWith "it reads /proc")
    (code, kilobytes, _) <- run which
    code `shouldBe` ExitSuccess
    read kilobytes `shouldSatisfy` (< (250000 :: Int))
