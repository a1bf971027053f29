format: jb-book
root: book/intro
parts:
  - caption: Basic models and solution methods
    chapters:
      - glob: book/0[1-7]-*
