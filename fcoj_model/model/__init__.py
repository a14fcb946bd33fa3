"""Season data in, plan out. Nothing here touches a file or runs SQL."""
