#!/usr/bin/env node
/**
 * Starts the bundle of `main.ts`. Compiling it takes longer than most commands do, so V8's bytecode is kept beside it,
 * as Python keeps a `.pyc`. Where that folder is read-only and holds none for this Node, it only starts more slowly.
 */
import { accessSync, constants, existsSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { Script } from "node:vm"

/** Set by the bundler. It holds a hash of the contents, so no bytecode outlives its source. */
declare const PROGRAM_FILE: string

const program = join(__dirname, PROGRAM_FILE)
const bytecodeFile = `${program}.${process.version}-${process.platform}-${process.arch}.bytecode`

const readBytecode = (): Buffer | undefined => {
  try {
    return readFileSync(bytecodeFile)
  } catch {
    return undefined
  }
}

const saveBytecode = (script: Script): void => {
  // V8 trusts these bytes, so they get their name only once they are whole and on the disk.
  const draft = `${bytecodeFile}.${process.pid}`
  try {
    accessSync(__dirname, constants.W_OK)
    writeFileSync(draft, script.createCachedData(), { flag: "wx", flush: true })
    renameSync(draft, bytecodeFile)
  } catch {
    if (existsSync(draft)) rmSync(draft)
  }
}

/**
 * After a flag has changed, V8 rejects all cached bytecode, Node's own included. So the flags are set after this delay.
 */
const TUNE_AFTER_MS = 30

const tune = (): void => {
  const { setFlagsFromString } = process.getBuiltinModule("node:v8")
  // A command is mostly over before it has paid to optimise large units, or code that is merely warm.
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=200")
  setFlagsFromString("--interrupt-budget=300000")
  // The young space is too small to be worth sharing out.
  setFlagsFromString("--no-parallel-scavenge")
  setFlagsFromString("--heap-growing-percent=50")
  // The start of a thread puts this one back.
  const holdYoungSpace = (): void => setFlagsFromString("--semi-space-growth-factor=1")
  process.on("worker", (worker) => worker.on("online", holdYoungSpace))
  holdYoungSpace()
}

const cachedData = readBytecode()
const script = new Script(readFileSync(program, "utf8"), { filename: program, ...(cachedData && { cachedData }) })
// By the end, the bytecode also covers the functions that were compiled on their first call.
if (!cachedData) process.once("exit", () => saveBytecode(script))
script.runInThisContext()(require, __dirname)
// Other releases were not measured, and would complain of a flag that they lack.
if (cachedData && process.version.startsWith("v20.")) setTimeout(tune, TUNE_AFTER_MS).unref()
