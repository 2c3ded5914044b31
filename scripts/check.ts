/** Type-checks all but the tests, against each major of Effect. */
import { join } from "node:path"
import { projectOf } from "./compiler.js"
import { complaintsOf } from "./tsc.js"
import { majors, projectRoot, tsconfigOf } from "./workspace.js"

const isTest = (file: string): boolean => /(^|\/)test\/|\.test\.ts$/.test(file.slice(projectRoot.length))

for (const major of majors) {
  const { fileNames, options } = projectOf(major)
  const paths = Object.entries(options.paths!).map(([name, [path]]) => [name, [join(projectRoot, path!)]])
  const complaints = await complaintsOf(join(projectRoot, `.cache/check/v${major}.json`), {
    extends: tsconfigOf(major),
    compilerOptions: { paths: Object.fromEntries(paths) },
    include: [],
    files: fileNames.filter((file) => !isTest(file))
  })
  console.log(`${complaints}Effect ${major}: ${complaints ? "errors above" : "no errors"}`)
  if (complaints) process.exitCode = 1
}
