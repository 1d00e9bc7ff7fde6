# Takes the native library from tools/built, or builds it from the C# sources in tools/engine.

build_library <- function() {
  dotnet <- Sys.which("dotnet")
  sdks <- if (nzchar(dotnet)) system2(dotnet, "--list-sdks", stdout = TRUE)
  if (!any(grepl("^[0-9]{2,}[.]", sdks))) {
    stop(
      "Installing panelnative needs the .NET SDK, version 10 or later, and none was found. ",
      "Get it from https://dotnet.microsoft.com/download, or install the package file built for this platform.",
      call. = FALSE
    )
  }
  destination <- file.path(tempdir(), "native")
  status <- system2(dotnet, shQuote(c(
    "msbuild", normalizePath("tools/engine/native.proj", mustWork = TRUE), "-nologo", "-verbosity:minimal",
    paste0("-p:Destination=", destination), paste0("-p:ArtifactsPath=", file.path(tempdir(), "artifacts"))
  )))
  if (status != 0) stop("The native library did not build; the cause is above.", call. = FALSE)
  destination
}

built <- Sys.getenv("PANELNATIVE_BUILT_LIBRARY")
system <- switch(Sys.info()[["sysname"]], Windows = "win", Darwin = "osx", "linux")
carried <- file.path("tools", "built", paste0(system, if (R.version$arch == "x86_64") "-x64" else "-arm64"))
if (!nzchar(built)) built <- if (dir.exists(carried)) carried else build_library()

# Windows has no run path, and finds a DLL only beside the one that needs it.
windows <- .Platform$OS.type == "windows"
folder <- if (windows) file.path("inst", "libs", .Platform$r_arch) else file.path("inst", "native")
origin <- if (Sys.info()[["sysname"]] == "Darwin") "@loader_path" else "$$ORIGIN"
dir.create(folder, recursive = TRUE, showWarnings = FALSE)
stopifnot(
  file.copy(c(list.files(built, full.names = TRUE), "tools/engine/NOTICE"), folder, overwrite = TRUE),
  file.copy("tools/engine/PanelNative/include/panelnative.h", "src", overwrite = TRUE)
)
writeLines(
  paste0("PKG_LIBS = -L../", folder, " -lpanelnative", if (!windows) sprintf(" -Wl,-rpath,'%s/../native'", origin)),
  "src/Makevars"
)
