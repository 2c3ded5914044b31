/** Compiles each library into its `dist`, and bundles the command. */
import { execFileSync } from "node:child_process"
import { rmSync } from "node:fs"
import { createRequire } from "node:module"
import { join } from "node:path"
import { bundleCli } from "./bundle-cli.js"
import { folderOf, libraries } from "./workspace.js"

// What was built from a file that has since been removed must not be packed.
for (const name of [...libraries, "cli"]) rmSync(join(folderOf(name), "dist"), { recursive: true, force: true })

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc")
const projects = libraries.map((name) => join(folderOf(name), "tsconfig.build.json"))
execFileSync(process.execPath, [tsc, "--build", "--force", ...projects], { stdio: "inherit" })
await bundleCli(join(folderOf("cli"), "dist"))
