!include WinMessages.nsh

!macro changeUserPath FLAG
  nsExec::Exec '"$SYSDIR\WindowsPowerShell\v1.0\powershell.exe" -NoProfile -ExecutionPolicy Bypass -File "$INSTDIR\resources\user-path.ps1" ${FLAG}'
  Pop $0
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=2000
!macroend

!macro customInstall
  !insertmacro changeUserPath ""
!macroend

; An update runs the uninstaller too, and must keep the task and the login item.
!macro customUnInstall
  ${ifNot} ${isUpdated}
    nsExec::Exec '"$INSTDIR\resources\bin\lull.cmd" os uninstall'
    Pop $0
    nsExec::Exec '"$INSTDIR\resources\bin\lull.cmd" os uninstall --login'
    Pop $0
    DeleteRegKey HKCU "Software\Classes\AppUserModelId\app.lull.Lull"
    !insertmacro changeUserPath "-Remove"
  ${endIf}
!macroend
