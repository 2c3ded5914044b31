import js from "@eslint/js"
import { defineConfig } from "eslint/config"
import ts from "typescript-eslint"

export default defineConfig(
  { ignores: ["**/dist/", ".cache/"] },
  js.configs.recommended,
  ts.configs.strict,
  {
    rules: {
      "@typescript-eslint/consistent-type-imports": "error",
      // Indexing typed arrays in loops that have just checked their bounds.
      "@typescript-eslint/no-non-null-assertion": "off",
      // `Effect<void>` and its kin.
      "@typescript-eslint/no-invalid-void-type": "off",
      eqeqeq: "error"
    }
  },
  {
    files: ["packages/*/src/**/*.ts"],
    rules: { "@typescript-eslint/explicit-module-boundary-types": "error", "no-console": "error" }
  }
)
