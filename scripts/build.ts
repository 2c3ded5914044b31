/** Compiles each library into its `dist`, once for each major of Effect, and bundles the command. */
import { rmSync } from "node:fs"
import { join } from "node:path"
import { bundleCli } from "./bundle-cli.js"
import { compileLibraries } from "./compile-libraries.js"
import { folderOf, libraries, majors } from "./workspace.js"

// What was built from a file that has since been removed must not be packed.
for (const name of [...libraries, "cli"]) rmSync(join(folderOf(name), "dist"), { recursive: true, force: true })

for (const major of majors) compileLibraries(major)
await bundleCli(join(folderOf("cli"), "dist"))
