import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/_build/", "**/.*/", "dist/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error", "max-len": ["error", 120] } },
  { rules: { "no-eval": "error", "no-implied-eval": "error", "no-new-func": "error" } },
  {
    // Plain scripts, since a page opened from file:// cannot load modules. One that uses
    // a name from another script says so: /* global rbcLab */
    files: ["**/*.js"],
    languageOptions: {
      sourceType: "script",
      globals: { ...globals.browser, MathJax: "readonly", rbcTypeset: "readonly", rbcTypesetAll: "readonly" },
    },
  },
  { files: ["**/*.{mjs,cjs}", "tests/**/*.js"], languageOptions: { globals: globals.node } },
];
