packages:
  - packages/*
  - examples
engineStrict: true
lockfileIncludeTarballUrl: false
ignoredBuiltDependencies:
  - esbuild
