@echo off
setlocal
set ELECTRON_RUN_AS_NODE=1
"%~dp0..\..\Lull.exe" "%~dp0..\app\dist\cli.cjs" %*
exit /b %errorlevel%
