/** usage: pnpm tarballs [FOLDER]. Builds every package, and packs each as `FOLDER/NAME.tgz`; by default in `tarballs`. */
import { execFileSync } from "node:child_process"
import { cpSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs"
import { basename, join, resolve } from "node:path"
import "./build.js"
import { folderOf, libraries, projectRoot } from "./workspace.js"

// pnpm runs a script in the project's root, and says where it was called.
const given = process.argv[2]
const target = given === undefined ? join(projectRoot, "tarballs") : resolve(process.env.INIT_CWD ?? ".", given)
mkdirSync(target, { recursive: true })
const scratch = mkdtempSync(join(target, "packing-"))
try {
  const names = [...libraries, "cli"]
  for (const name of names) {
    cpSync(folderOf(name), join(scratch, name), {
      recursive: true,
      filter: (path) => !/^(node_modules|test)$/.test(basename(path))
    })
    cpSync(join(projectRoot, "LICENSE"), join(scratch, name, "LICENSE"))
  }
  execFileSync("npm", ["pack", "--silent", ...names.map((name) => `./${name}`)], {
    cwd: scratch,
    stdio: ["ignore", "ignore", "inherit"]
  })
  for (const file of readdirSync(scratch)) {
    const name = /^revlog-(.+?)-\d.*\.tgz$/.exec(file)?.[1]
    if (name === undefined) continue
    renameSync(join(scratch, file), join(target, `${name}.tgz`))
    console.log(join(target, `${name}.tgz`))
  }
} finally {
  rmSync(scratch, { recursive: true })
}
