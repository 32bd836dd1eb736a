appId: app.lull.Lull
productName: Lull
icon: resources/icon.png
directories:
  output: release
  buildResources: resources/package
publish: null

files:
  - dist/**
  - '!dist/types/**'
  - resources/icon.png
  - resources/tray/**
  - examples/**
  - '!node_modules/@photostructure/sqlite/{src,scripts}/**'
  - '!node_modules/koffi/{doc,lib,vendor}/**'
# SQLite and the notifier's helpers must be real files, and so must the module hooks that scripts load.
asar: false
# SQLite comes as one N-API binary for each system, which serves every Electron.
npmRebuild: false
electronFuses:
  # `lull`, `run-due` and script jobs all run Electron as plain Node.
  runAsNode: true
  enableNodeCliInspectArguments: false
  resetAdHocDarwinSignature: true
extraResources:
  - { from: resources/package/bin, to: bin }

linux:
  target: [deb, AppImage]
  executableName: lull
  category: Utility
  synopsis: Runs your background jobs at the right moment
  maintainer: The Lull authors <lull@example.invalid>
  desktop:
    entry:
      StartupWMClass: Lull
      Keywords: cron;schedule;backup;jobs;
deb:
  afterInstall: resources/package/after-install.sh
  afterRemove: resources/package/after-remove.sh
  depends:
    - libgtk-3-0 | libgtk-3-0t64
    - libnss3
    - libasound2t64 | libasound2
    - libgbm1
    - libxss1
  recommends: [libnotify-bin, xdg-utils, systemd | cron]

mac:
  target: [dmg]
  category: public.app-category.utilities
  # macOS shows no notification of an app without a signature, and this one needs no certificate.
  identity: '-'
  hardenedRuntime: false
  extendInfo:
    LSUIElement: true
    NSUserNotificationAlertStyle: alert

win:
  target: [nsis]
  extraResources:
    - { from: resources/package/user-path.ps1, to: user-path.ps1 }
nsis:
  oneClick: true
  perMachine: false
  include: resources/package/installer.nsh
