@echo off
rem Installs the plugins for this user. With --uninstall, removes them.
if "%~1"=="--uninstall" (set verb=uninstall) else (set verb=install)
"%~dp0crossflux.exe" %verb%
set failed=%errorlevel%
if "%failed%%verb%"=="0install" echo Restart your host. If it finds no plugin, add the two folders above to its search paths.
pause
exit /b %failed%
