import { execFile } from "node:child_process"
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { promisify } from "node:util"
import { type Major, projectRoot } from "../../scripts/workspace.js"

/** The settings that pnpm hands to its scripts would change what npm does. */
const asUser = (env: NodeJS.ProcessEnv) =>
  Object.fromEntries(
    Object.entries(env).filter(
      ([name]) => !/^npm_(package|lifecycle|config_(user_agent|frozen|link|verify))/.test(name)
    )
  )

/** Returns the command's output, and rejects with all of it if the command fails. */
export const run = (cwd: string, [command, ...args]: Array<string>, env = process.env) =>
  promisify(execFile)(command!, args, { cwd, env: asUser(env) }).then(
    ({ stdout }) => stdout,
    ({ message, stdout }) => Promise.reject(new Error(`${message}\n${stdout}`))
  )

/** The one line of the README's shell blocks that has `words` in it. */
export const readmeLine = (words: string) => {
  const blocks = readFileSync(join(projectRoot, "README.md"), "utf8").match(/^```sh\n[^]*?^```$/gm)!
  const lines = blocks.flatMap((block) => block.split("\n")).filter((line) => line.includes(words))
  if (lines.length !== 1) throw new Error(`The README has ${lines.length} lines with "${words}".`)
  return lines[0]!
}

/** A program for Effect 4, changed as the README says for `major`. */
export const forMajor = (major: Major, program: string) =>
  major === 4 ? program : program.replaceAll("/v4", "").replaceAll("NodeServices", "NodeContext")
