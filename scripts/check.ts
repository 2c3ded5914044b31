/** Type-checks all but the tests, against each major of Effect. */
import ts from "typescript"
import { projectOf, report } from "./compiler.js"
import { majors, projectRoot } from "./workspace.js"

const isTest = (file: string): boolean => /(^|\/)test\/|\.test\.ts$/.test(file.slice(projectRoot.length))

for (const major of majors) {
  const { fileNames, options } = projectOf(major)
  const program = ts.createProgram(
    fileNames.filter((file) => !isTest(file)),
    options
  )
  const isSound = report(ts.getPreEmitDiagnostics(program))
  console.log(`Effect ${major}: ${isSound ? "no errors" : "errors above"}`)
  if (!isSound) process.exitCode = 1
}
