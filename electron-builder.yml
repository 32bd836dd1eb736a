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
  - resources/askpass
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

toolsets:
  # Its runtime is static. The default one needs libfuse2, which Debian, Ubuntu and Fedora no longer install.
  appimage: 1.0.3

linux:
  # scripts/dist.js makes the deb and the zip itself.
  target: [AppImage]
  executableName: lull
  category: Utility
  synopsis: Runs your background jobs at the right moment
  desktop:
    entry:
      StartupWMClass: Lull
      Keywords: cron;schedule;backup;jobs;

mac:
  target: [dmg]
  category: public.app-category.utilities
  # scripts/dist.js says how it is signed.
  extendInfo:
    LSUIElement: true
    NSUserNotificationAlertStyle: alert
    NSLocalNetworkUsageDescription: Your jobs may wait for, and use, computers on your network.
    NSDocumentsFolderUsageDescription: Your jobs may read or write files there.
    NSDesktopFolderUsageDescription: Your jobs may read or write files there.
    NSDownloadsFolderUsageDescription: Your jobs may read or write files there.
    NSRemovableVolumesUsageDescription: Your jobs may wait for, and use, such a disk.
    NSNetworkVolumesUsageDescription: Your jobs may wait for, and use, such a volume.

win:
  target: [nsis]
  extraResources:
    - { from: resources/package/user-path.ps1, to: user-path.ps1 }
nsis:
  # GitHub would change a name with spaces, which the checksums then would not have.
  artifactName: Lull-${version}-setup.${ext}
  oneClick: true
  perMachine: false
  include: resources/package/installer.nsh
