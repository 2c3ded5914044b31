/** TypeScript 7 checks five times as fast. Building and linting need the API of 5. */
import { execFile } from "node:child_process"
import { mkdirSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { promisify } from "node:util"
import { projectRoot } from "./workspace.js"

/** Writes `config` to `file` and runs tsc on it. Gives all that tsc complains of, which should be nothing. */
export const complaintsOf = (file: string, config: object): Promise<string> => {
  mkdirSync(dirname(file), { recursive: true })
  writeFileSync(file, JSON.stringify(config))
  const args = [join(projectRoot, "node_modules/typescript7/bin/tsc"), "-p", file]
  return promisify(execFile)(process.execPath, args, { cwd: projectRoot }).then(
    ({ stdout }) => stdout,
    ({ message, stdout }: { message: string; stdout: string }) => stdout || message
  )
}
