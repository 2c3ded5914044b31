import { execFile } from "node:child_process"
import { promisify } from "node:util"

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

export const npmInstall = (cwd: string, ...packages: Array<string>) =>
  run(cwd, ["npm", "install", "--no-audit", "--no-fund", "--prefer-offline", ...packages])
